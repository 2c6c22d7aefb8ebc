/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A simulated bus with meterline on its first port, for tests and benchmarks. Strings of
 * bytes are in the notation of wiretext.h. Whatever fails here aborts the program.
 */
#ifndef RIG_H
#define RIG_H

#include <meterline.h>

#include "wiretext.h"

#define LDISC 29

struct bus {
	unsigned int number;
	unsigned int speed;
	char port[32];
	int tty;
	struct meterline *ml;
	/* From the Modbus specification, at 8E1 */
	int64_t char_ns, t15, t35;
};

/* Characters from one source with no t3.5 between them, from the simulator's trace. */
struct frame {
	int64_t start, end;
	int64_t longest_gap;
	unsigned int speed, bits, len;
	bool ours, collided;
	uint8_t head[8];
};

struct trace {
	struct frame *frames;
	size_t count;
};

enum delivery { UNBATCHED, FIFO_8, USB_16MS, DELIVERIES };

extern const char *const delivery_names[DELIVERIES];

_Noreturn void fail_at(const char *what, const char *file, int line);
#define REQUIRE(condition) ((condition) ? (void)0 : fail_at(#condition, __FILE__, __LINE__))
/* For a call to libmeterline. */
#define MUST(ml, call) ((call) ? fail_at(meterline_error(ml), __FILE__, __LINE__) : (void)0)

int64_t now_ns(void);
void sleep_ns(int64_t ns);
bool on_debug_kernel(void);
/* Run a shell command. Returns its exit status, and its output in a static buffer. */
int run_command(const char *command, const char **output);

/* Only the simulator's side, for a bus with another master. */
void bus_reset(struct bus *bus, unsigned int number, unsigned int speed);
/* That, and attach at 8E1 as ldattach does. */
void bus_open(struct bus *bus, unsigned int number, unsigned int speed);
/* Attach to the second port of an open @bus as well. */
void bus_open_partner(struct bus *partner, const struct bus *bus);
/* Attach to a new pty in place of the simulator. Returns its master. */
int bus_open_pty(struct bus *bus);
void bus_close(struct bus *bus);
void bus_set_discipline(const struct bus *bus, int discipline);
/* Change the speed as another program would. */
void bus_set_speed(struct bus *bus, unsigned int speed);

void bus_hardware(const struct bus *bus, struct bussim_port_config config);
struct bussim_port_config delivery_hardware(enum delivery delivery);
/* Answer requests that begin with @match: @times of them, or with 0 all. */
void bus_answer(const struct bus *bus, unsigned int times, const char *match, const char *reply);
void bus_answer_at(const struct bus *bus, unsigned int speed, const char *match, const char *reply);
/* With the conditions that @script has, such as a parity. */
void bus_answer_as(const struct bus *bus, struct bussim_script *script, const char *match,
		   const char *reply);
/* @unit answers any function 3 after t3.5, with @registers registers. */
void bus_device(const struct bus *bus, unsigned int unit, unsigned int registers);
void bus_mute(const struct bus *bus, const char *match);
void bus_play(const struct bus *bus, unsigned int repeats, const char *text);
/* The same from @time on. It returns shortly before then. */
void bus_play_at(const struct bus *bus, int64_t time, const char *text);
/* What has been on the wire since the last call. It is valid until the next. */
struct trace bus_trace(const struct bus *bus);
/* The same, character by character, in place of bus_trace(). Returns their number. */
size_t bus_events(const struct bus *bus, const struct bussim_event **events);
/* Count our frames in @trace that go to @unit. */
size_t trace_requests(struct trace trace, unsigned int unit);

#define LINE_SET(bus, name, value) line_set(bus, METERLINE_A_SETTING_##name, value)
#define DEVICE_SET(bus, unit, name, value) device_set(bus, unit, METERLINE_A_SETTING_##name, value)
void line_set(struct bus *bus, unsigned int id, uint64_t value);
void device_set(struct bus *bus, unsigned int unit, unsigned int id, uint64_t value);
const struct meterline_line *line_of(struct bus *bus);
const struct meterline_device *device_of(struct bus *bus, unsigned int unit);
const struct meterline_poll *poll_of(struct bus *bus, uint64_t id);
#define LINE_COUNT(bus, status) (line_of(bus)->stats.count[METERLINE_STATUS_##status])

/* Reads are repeatable, as they are with meterctl. */
struct meterline_request request_of(unsigned int unit, const char *payload);
struct meterline_poll_spec poll_spec(unsigned int unit, const char *payload, int64_t period);
const struct meterline_result *transact(struct bus *bus, unsigned int unit, const char *payload);
void submit(struct bus *bus, unsigned int unit, const char *payload, uint64_t cookie);
/* @cookie may be NULL. */
const struct meterline_result *next_result(struct bus *bus, uint64_t *cookie);
const struct meterline_event *next_event(struct meterline *ml);
/* The line's next unsolicited message, or NULL if none comes within @timeout_ms. */
const struct meterline_message *next_message(struct bus *bus, int timeout_ms);
/* Returns the first ID. The polls are the line's. */
uint64_t add_polls(struct bus *bus, const struct meterline_poll_spec *specs, size_t count);
uint64_t add_poll(struct bus *bus, unsigned int unit, const char *payload, int64_t period);
void flush_polls(struct bus *bus);

/* "ok 0302002a", "timeout" and so on. */
const char *outcome_of(const struct meterline_result *result);

struct thread_use {
	int64_t cpu_ns;
	int64_t wakeups;
};

struct thread_use task_use(int pid);
struct thread_use thread_use(struct bus *bus);
/* The bytes that the kernel has allocated for itself. It takes a few seconds. */
int64_t kernel_memory(void);

#endif
