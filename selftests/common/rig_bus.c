// SPDX-License-Identifier: GPL-2.0-or-later
/* The rig's wire side: the simulator, and the tty. */
#include <asm/termbits.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/serial.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "rig.h"

/* Enough for the longest benchmark, on the one bus whose trace it reads. */
#define TRACE_SIZE 500000
#define OTHER_TRACE_SIZE 20000

const char *const delivery_names[DELIVERIES] = { "unbatched", "fifo", "usb" };

void fail_at(const char *what, const char *file, int line)
{
	printf("# %s:%d: %s (errno: %s)\n", file, line, what, strerror(errno));
	fflush(stdout);
	abort();
}

int64_t now_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * SECOND + now.tv_nsec;
}

void sleep_ns(int64_t ns)
{
	nanosleep(&(struct timespec){ ns / SECOND, ns % SECOND }, NULL);
}

bool on_debug_kernel(void)
{
	return !access("/proc/lockdep", F_OK);
}

int run_command(const char *command, const char **output)
{
	static char text[8192];
	FILE *pipe = popen(text_of("exec 2>&1; %s", command), "r"); /* NOLINT(cert-env33-c) */

	REQUIRE(pipe);
	text[fread(text, 1, sizeof(text) - 1, pipe)] = '\0';
	*output = text;
	return WEXITSTATUS(pclose(pipe));
}

static int control(unsigned long request, const void *argument)
{
	int fd = open("/dev/bussim", O_RDWR);
	int ret = ioctl(fd, request, argument);

	REQUIRE(ret >= 0);
	close(fd);
	return ret;
}

static void set_times(struct bus *bus, unsigned int speed)
{
	bus->speed = speed;
	bus->char_ns = (11 * SECOND + speed - 1) / speed;
	bus->t15 = speed > 19200 ? 750 * US : bus->char_ns * 3 / 2;
	bus->t35 = speed > 19200 ? 1750 * US : (bus->char_ns * 7 + 1) / 2;
}

void bus_reset(struct bus *bus, unsigned int number, unsigned int speed)
{
	*bus = (struct bus){ .number = number, .tty = -1 };
	snprintf(bus->port, sizeof(bus->port), "/dev/ttySIM%u", number * BUSSIM_PORTS);
	set_times(bus, speed);
	control(BUSSIM_RESET,
		&(struct bussim_reset){ number, number ? OTHER_TRACE_SIZE : TRACE_SIZE });
}

void bus_set_speed(struct bus *bus, unsigned int speed)
{
	struct termios2 termios = {
		.c_cflag = BOTHER | CS8 | PARENB | CREAD,
		.c_ispeed = speed,
		.c_ospeed = speed,
	};

	REQUIRE(!ioctl(bus->tty, TCSETS2, &termios));
	set_times(bus, speed);
}

void bus_set_discipline(const struct bus *bus, int discipline)
{
	REQUIRE(!ioctl(bus->tty, TIOCSETD, &discipline));
}

static void attach(struct bus *bus)
{
	bus->tty = open(bus->port, O_RDWR | O_NOCTTY | O_CLOEXEC);
	bus->ml = meterline_new();
	REQUIRE(bus->tty >= 0 && bus->ml);
	REQUIRE(!ioctl(bus->tty, TIOCSRS485, &(struct serial_rs485){}));
	bus_set_speed(bus, bus->speed);
	bus_set_discipline(bus, LDISC);
}

void bus_open(struct bus *bus, unsigned int number, unsigned int speed)
{
	bus_reset(bus, number, speed);
	attach(bus);
}

void bus_open_partner(struct bus *partner, const struct bus *bus)
{
	*partner = *bus;
	snprintf(partner->port, sizeof(partner->port), "/dev/ttySIM%u",
		 bus->number * BUSSIM_PORTS + 1);
	attach(partner);
}

void bus_close(struct bus *bus)
{
	meterline_free(bus->ml);
	bus->ml = NULL;
	close(bus->tty);
	bus->tty = -1;
}

void bus_hardware(const struct bus *bus, struct bussim_port_config config)
{
	config.bus = bus->number;
	control(BUSSIM_SET_PORT, &config);
}

struct bussim_port_config delivery_hardware(enum delivery delivery)
{
	return (struct bussim_port_config){
		.trigger = delivery == FIFO_8 ? 8 : 1,
		.latency_ns = delivery == USB_16MS ? 16 * MS : 0,
	};
}

static void send_script(const struct bus *bus, unsigned long request, struct bussim_script *script,
			const char *match, const char *text)
{
	script->bus = bus->number;
	script->match_len = wiretext_bytes(match, script->match, sizeof(script->match));
	script->len = wiretext_chars(text, bus->char_ns, script->chars);
	control(request, script);
}

void bus_answer(const struct bus *bus, unsigned int times, const char *match, const char *reply)
{
	send_script(bus, BUSSIM_ANSWER, &(struct bussim_script){ .times = times }, match, reply);
}

void bus_answer_at(const struct bus *bus, unsigned int speed, const char *match, const char *reply)
{
	send_script(bus, BUSSIM_ANSWER, &(struct bussim_script){ .speed = speed }, match, reply);
}

void bus_answer_as(const struct bus *bus, struct bussim_script *script, const char *match,
		   const char *reply)
{
	send_script(bus, BUSSIM_ANSWER, script, match, reply);
}

void bus_device(const struct bus *bus, unsigned int unit, unsigned int registers)
{
	bus_answer(bus, 0, text_of("%02x03", unit),
		   text_of("~%.3fus %02x03%02x x%u crc", (double)bus->t35 / US, unit, 2 * registers,
			   2 * registers));
}

void bus_mute(const struct bus *bus, const char *match)
{
	send_script(bus, BUSSIM_MUTE, &(struct bussim_script){}, match, "");
}

void bus_play(const struct bus *bus, unsigned int repeats, const char *text)
{
	send_script(bus, BUSSIM_PLAY, &(struct bussim_script){ .repeats = repeats }, "", text);
}

void bus_play_at(const struct bus *bus, int64_t time, const char *text)
{
	REQUIRE(time > now_ns());
	send_script(bus, BUSSIM_PLAY, &(struct bussim_script){ .start = time }, "", text);
	if (time - now_ns() > 10 * MS)
		sleep_ns(time - now_ns() - 10 * MS);
}

size_t bus_events(const struct bus *bus, const struct bussim_event **events)
{
	static struct bussim_event room[TRACE_SIZE];

	*events = room;
	return control(BUSSIM_TRACE,
		       &(struct bussim_trace){ bus->number, TRACE_SIZE, (uintptr_t)room });
}

struct trace bus_trace(const struct bus *bus)
{
	static struct frame frames[TRACE_SIZE];
	const struct bussim_event *event, *events;
	size_t count = bus_events(bus, &events);
	/* Sources interleave when they collide, so each has its own frame under way. */
	struct frame *open[BUSSIM_SCRIPTED + 1] = {};
	struct trace trace = { frames };

	for (event = events; event < events + count; event++) {
		struct frame *frame = open[event->source];

		if (!frame || event->start - frame->end >= bus->t35 ||
		    (frame != &frames[trace.count - 1] && event->start > frame->end)) {
			frame = &frames[trace.count++];
			open[event->source] = frame;
			*frame = (struct frame){
				.start = event->start,
				.speed = event->speed,
				.bits = event->bits,
				.ours = event->source == 0,
			};
		} else if (event->start - frame->end > frame->longest_gap) {
			frame->longest_gap = event->start - frame->end;
		}
		if (frame->len < sizeof(frame->head))
			frame->head[frame->len] = event->value;
		frame->len++;
		frame->end = event->end;
		frame->collided |= event->fault == BUSSIM_COLLISION;
	}
	return trace;
}

size_t trace_requests(struct trace trace, unsigned int unit)
{
	size_t i, count = 0;

	for (i = 0; i < trace.count; i++)
		count += trace.frames[i].ours && trace.frames[i].head[0] == unit;
	return count;
}
