// SPDX-License-Identifier: GPL-2.0-or-later
/* No flood and no setting takes a line's thread past the CPU time that docs/limits.md states. */
#include <sched.h>
#include <sys/ioctl.h>
#include <sys/prctl.h>
#include <termios.h>

#include "suite.h"

#define WINDOW (400 * MS)
#define SHARE 4
#define SAVINGS (20 * MS)
/* What one step can overdraw, on this slow CPU */
#define LONGEST_STEP (25 * MS)
#define TOP_SPEED 16000000
#define BROADCAST "0600010003"
#define BELOW_THE_THREAD 10
#define ABOVE_THE_THREAD 60

FIXTURE(flood)
{
	struct bus bus;
	int master;
	pid_t flooder;
	uint8_t bytes[4096];
};

typedef FIXTURE_DATA(flood) flood_t;

FIXTURE_SETUP(flood)
{
	self->master = bus_open_pty(&self->bus);
	LINE_SET(&self->bus, SPEED, TOP_SPEED);
}

static void stop_flooder(flood_t *self)
{
	if (self->flooder) {
		kill(self->flooder, SIGKILL);
		waitpid(self->flooder, NULL, 0);
	}
	self->flooder = 0;
}

FIXTURE_TEARDOWN(flood)
{
	stop_flooder(self);
	bus_close(&self->bus);
	close(self->master);
}

static void set_priority(pid_t pid, int priority)
{
	REQUIRE(!sched_setscheduler(pid, priority ? SCHED_FIFO : SCHED_OTHER,
				    &(struct sched_param){ priority }));
}

static void start_flooder(flood_t *self, void (*once)(flood_t *self))
{
	self->flooder = fork();
	REQUIRE(self->flooder >= 0);
	if (self->flooder)
		return;
	prctl(PR_SET_PDEATHSIG, SIGKILL);
	self->bus.ml = meterline_new();
	for (;;)
		once(self);
}

/* Return the thread's CPU time. Meanwhile a task of lower priority is never kept waiting long. */
static int64_t expect_bounded(struct __test_metadata *_metadata, struct bus *bus)
{
	int thread = (int)line_of(bus)->thread;
	int64_t start, cpu, now, before, longest = 0;

	set_priority(0, BELOW_THE_THREAD);
	start = now_ns();
	cpu = task_use(thread).cpu_ns;
	now = start;
	do {
		before = now;
		sleep_ns(2 * MS);
		now = now_ns();
		longest = now - before > longest ? now - before : longest;
	} while (now < start + WINDOW);
	cpu = task_use(thread).cpu_ns - cpu;
	set_priority(0, 0);

	TH_LOG("%lld ms of %lld, and %lld at a stretch", cpu / MS, (now - start) / MS,
	       longest / MS);
	FIGURE(EXPECT_AT_MOST((now - start) / SHARE + SAVINGS + LONGEST_STEP, cpu));
	FIGURE(EXPECT_AT_MOST(2 * SAVINGS + LONGEST_STEP, longest));
	return cpu;
}

/* For a flood that would take more, if it could. */
static void expect_throttled(struct __test_metadata *_metadata, struct bus *bus)
{
	int64_t cpu = expect_bounded(_metadata, bus);

	FIGURE(EXPECT_AT_LEAST(WINDOW / SHARE * 3 / 4, cpu));
	FIGURE(EXPECT_AT_LEAST(1, line_of(bus)->throttled));
}

static void write_bytes(flood_t *self)
{
	REQUIRE(write(self->master, self->bytes, sizeof(self->bytes)) > 0);
}

static void fill_with(flood_t *self, const char *text)
{
	size_t len = wiretext_bytes(text, self->bytes, sizeof(self->bytes));

	for (size_t i = len; i < sizeof(self->bytes); i++)
		self->bytes[i] = self->bytes[i - len];
}

static void fill_with_noise(flood_t *self)
{
	unsigned short seed[3] = { 1 };

	for (size_t i = 0; i < sizeof(self->bytes); i++)
		self->bytes[i] = nrand48(seed) >> 8;
}

/* Events cost the thread time whether or not anybody reads them. */
static void listen_to_all(struct bus *bus)
{
	struct meterline *listener = meterline_new();

	MUST(listener, meterline_listen(listener, METERLINE_MCGRP_STATE));
	MUST(listener, meterline_listen(listener, METERLINE_MCGRP_RESULTS));
	MUST(listener, meterline_listen(listener, METERLINE_MCGRP_FRAMES));
}

TEST_F(flood, noise_in_every_protocol)
{
	fill_with_noise(self);
	listen_to_all(&self->bus);
	start_flooder(self, write_bytes);
	for (unsigned int protocol = 0; protocol <= METERLINE_PROTOCOL_MAX; protocol++) {
		TH_LOG("%s", meterline_protocol_name(protocol));
		LINE_SET(&self->bus, PROTOCOL, protocol);
		expect_bounded(_metadata, &self->bus);
	}
}

TEST_F(flood, frames_on_a_listening_line)
{
	fill_with(self, "010300000001 crc 010302002a crc");
	LINE_SET(&self->bus, LISTEN, 1);
	listen_to_all(&self->bus);
	start_flooder(self, write_bytes);
	expect_throttled(_metadata, &self->bus);
}

/* Each byte seems to begin a frame of the greatest length, whose CRC then fails. */
TEST_F(flood, frames_that_never_check)
{
	fill_with(self, "0103fa");
	LINE_SET(&self->bus, LISTEN, 1);
	listen_to_all(&self->bus);
	start_flooder(self, write_bytes);
	expect_throttled(_metadata, &self->bus);
}

TEST_F(flood, bytes_by_way_of_the_worker)
{
	fill_with(self, "010302002a crc");
	LINE_SET(&self->bus, RECEIVE, METERLINE_RECEIVE_WORKER);
	listen_to_all(&self->bus);
	start_flooder(self, write_bytes);
	expect_bounded(_metadata, &self->bus);
}

/* It refills the buffer before the thread has emptied it, as one on another CPU can. */
TEST_F(flood, writer_that_keeps_up_with_the_thread)
{
	uint64_t strays;

	fill_with_noise(self);
	start_flooder(self, write_bytes);
	set_priority(0, ABOVE_THE_THREAD + 1);
	submit(&self->bus, 1, READ_ONE, 0);
	set_priority(self->flooder, ABOVE_THE_THREAD);
	sleep_ns(100 * MS);
	strays = LINE_COUNT(&self->bus, STRAY);
	sleep_ns(WINDOW);
	EXPECT_AT_LEAST(strays + 1, LINE_COUNT(&self->bus, STRAY));
	stop_flooder(self);
}

TEST_F(flood, writer_is_not_left_waiting_and_the_line_recovers)
{
	uint8_t frame[8];

	fill_with_noise(self);
	alarm(10);
	for (int i = 0; i < 100; i++)
		write_bytes(self);
	sleep_ns(SECOND);
	submit(&self->bus, 1, BROADCAST, 0);
	ASSERT_EQ(8, read(self->master, frame, sizeof(frame)));
	ASSERT_EQ(8, write(self->master, frame, sizeof(frame)));
	EXPECT_OUTCOME("ok " BROADCAST, next_result(&self->bus, NULL));
}

TEST_F(flood, writer_is_not_left_waiting_by_a_flush)
{
	int64_t cpu;

	/* While a broadcast's turnaround lasts, the thread does not look at the port. */
	LINE_SET(&self->bus, TURNAROUND, 10 * SECOND);
	submit(&self->bus, 0, BROADCAST, 0);
	sleep_ns(100 * MS);
	start_flooder(self, write_bytes);
	sleep_ns(100 * MS);
	cpu = task_use(self->flooder).cpu_ns;
	sleep_ns(10 * MS);
	ASSERT_EQ(cpu, task_use(self->flooder).cpu_ns);
	ASSERT_EQ(0, tcflush(self->bus.tty, TCIFLUSH));
	sleep_ns(10 * MS);
	EXPECT_AT_LEAST(cpu + 1, task_use(self->flooder).cpu_ns);
}

TEST_F(flood, detaching_ends_a_rest)
{
	int64_t start;

	fill_with(self, "0103fa");
	LINE_SET(&self->bus, LISTEN, 1);
	listen_to_all(&self->bus);
	start_flooder(self, write_bytes);
	sleep_ns(WINDOW);
	/* A step that has kept us waiting so long is followed by a rest of three times that. */
	set_priority(0, BELOW_THE_THREAD);
	do {
		start = now_ns();
		sleep_ns(MS);
	} while (now_ns() - start < 10 * MS);
	start = now_ns();
	bus_set_discipline(&self->bus, N_TTY);
	FIGURE(EXPECT_AT_MOST(10 * MS, now_ns() - start));
}

static void read_bytes(flood_t *self)
{
	REQUIRE(read(self->master, self->bytes, sizeof(self->bytes)) > 0);
}

/* This protocol's silence is two characters, so nothing but the CPU paces it. */
TEST_F(flood, broadcasts_back_to_back)
{
	LINE_SET(&self->bus, PROTOCOL, METERLINE_PROTOCOL_MODBUS_ASCII);
	LINE_SET(&self->bus, TURNAROUND, 0);
	LINE_SET(&self->bus, BATCH, 1);
	start_flooder(self, read_bytes);
	add_poll(&self->bus, 0, BROADCAST, 0);
	expect_throttled(_metadata, &self->bus);
}

TEST_F(flood, finest_precision_and_shortest_timeouts)
{
	LINE_SET(&self->bus, PROTOCOL, METERLINE_PROTOCOL_MODBUS_ASCII);
	LINE_SET(&self->bus, PRECISION, 100 * US);
	LINE_SET(&self->bus, TIMEOUT, MS);
	LINE_SET(&self->bus, CHAR_TIMEOUT, 100 * US);
	LINE_SET(&self->bus, GUARD, 0);
	LINE_SET(&self->bus, BACKOFF, 100 * MS);
	LINE_SET(&self->bus, BATCH, 1);
	listen_to_all(&self->bus);
	start_flooder(self, read_bytes);
	for (unsigned int unit = 1; unit <= 247; unit++)
		add_poll(&self->bus, unit, READ_ONE, MS);
	expect_bounded(_metadata, &self->bus);
}

static void change_a_setting(flood_t *self)
{
	LINE_SET(&self->bus, RETRIES, 1);
}

/* Each change has the thread look at all the polls that rest. */
TEST_F(flood, settings_over_a_full_table_that_cannot_run)
{
	static struct meterline_poll_spec specs[METERLINE_MAX_POLLS];

	for (size_t i = 0; i < ARRAY_SIZE(specs); i++)
		specs[i] = poll_spec(1, READ_ONE, MS);
	add_polls(&self->bus, specs, ARRAY_SIZE(specs));
	LINE_SET(&self->bus, LISTEN, 1);
	start_flooder(self, change_a_setting);
	expect_throttled(_metadata, &self->bus);
}

static void flush_input(flood_t *self)
{
	REQUIRE(!tcflush(self->bus.tty, TCIFLUSH));
}

TEST_F(flood, flushes_of_the_tty)
{
	start_flooder(self, flush_input);
	expect_throttled(_metadata, &self->bus);
}

static void change_the_speed(flood_t *self)
{
	bus_set_speed(&self->bus, self->bus.speed == 9600 ? 19200 : 9600);
}

TEST_F(flood, speed_changes_on_the_tty)
{
	listen_to_all(&self->bus);
	start_flooder(self, change_the_speed);
	expect_throttled(_metadata, &self->bus);
}

static void write_request(flood_t *self)
{
	REQUIRE(write(self->bus.tty, self->bytes, 8) == 8);
}

/* Each read takes the place of the one before, so the queue never fills. */
TEST_F(flood, requests_on_the_tty)
{
	fill_with(self, "01" READ_ONE " crc");
	start_flooder(self, write_request);
	expect_throttled(_metadata, &self->bus);
}

BUS_FIXTURE(wire, 921600)

TEST_F(wire, babble_at_top_speed)
{
	LINE_SET(&self->bus, LISTEN, 1);
	listen_to_all(&self->bus);
	bus_hardware(&self->bus, (struct bussim_port_config){ .trigger = 32 });
	bus_play(&self->bus, 20000, "0103fa");
	expect_throttled(_metadata, &self->bus);
}

/* The dearest of ordinary work: sampling all the time, with a monitor. */
TEST_F(wire, waiting_for_slow_devices_is_not_throttled)
{
	bus_set_speed(&self->bus, 115200);
	bus_answer(&self->bus, 0, "0103", "~50ms 0103fa x250 crc");
	listen_to_all(&self->bus);
	add_poll(&self->bus, 1, "030000007d", 0);
	sleep_ns(SECOND);
	expect_bounded(_metadata, &self->bus);
	EXPECT_AT_LEAST(10, LINE_COUNT(&self->bus, OK));
	FIGURE(EXPECT_SAME(0, line_of(&self->bus)->throttled));
}

TEST_HARNESS_MAIN
