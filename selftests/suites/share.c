// SPDX-License-Identifier: GPL-2.0-or-later
/* Programs that read and write the tty itself, beside polls and beside each other. */
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <termios.h>

#include "suite.h"

#define ASK_1 "010300000001 crc"
#define REPLY_1 "010302002a crc"
#define NOBODY 65534

BUS_FIXTURE(shared, 9600)

static int open_port(const struct bus *bus, int flags)
{
	int fd = open(bus->port, O_RDWR | O_NOCTTY | flags);

	REQUIRE(fd >= 0);
	return fd;
}

/* Returns 0 or the errno. */
static int put(int fd, const char *text)
{
	uint8_t bytes[1024];
	size_t len = wiretext_bytes(text, bytes, sizeof(bytes));

	return write(fd, bytes, len) == (ssize_t)len ? 0 : errno;
}

/* What one read gives, in hex, or "" if nothing comes. */
static const char *get(int fd, int timeout_ms)
{
	struct pollfd readable = { fd, POLLIN };
	uint8_t bytes[1024];
	ssize_t len = poll(&readable, 1, timeout_ms) ? read(fd, bytes, sizeof(bytes)) : 0;

	REQUIRE(len >= 0);
	return hex_of(bytes, len);
}

static int set_port(int fd, speed_t speed, cc_t min, cc_t time)
{
	struct termios termios;

	REQUIRE(!tcgetattr(fd, &termios));
	cfsetspeed(&termios, speed);
	termios.c_cc[VMIN] = min;
	termios.c_cc[VTIME] = time;
	return tcsetattr(fd, TCSANOW, &termios) ? errno : 0;
}

static int exit_status_of(pid_t child)
{
	int status;

	REQUIRE(waitpid(child, &status, 0) == child && WIFEXITED(status));
	return WEXITSTATUS(status);
}

static void expect_good_manners(struct __test_metadata *_metadata, const struct bus *bus)
{
	struct trace trace = bus_trace(bus);

	for (size_t i = 1; i < trace.count; i++) {
		EXPECT_FALSE(trace.frames[i].collided);
		if (trace.frames[i].ours)
			EXPECT_AT_LEAST(bus->t35, trace.frames[i].start - trace.frames[i - 1].end);
	}
}

TEST_F(shared, a_frame_gets_its_reply)
{
	struct bus *bus = &self->bus;
	int waiting;

	bus_answer(bus, 0, "01030000007d", "~5ms 0103fa x250 crc");
	bus_answer(bus, 0, "0104", "~5ms 018402 crc");
	bus_answer(bus, 0, "':0203'", "~5ms ':020302002ACF' 0d0a");

	ASSERT_EQ(0, put(bus->tty, "01030000007d crc"));
	sleep_ns(SECOND);
	ASSERT_EQ(0, ioctl(bus->tty, FIONREAD, &waiting));
	EXPECT_EQ(255, waiting);
	EXPECT_STREQ(wiretext_hex("0103fa x250 crc"), get(bus->tty, 0));
	EXPECT_STREQ("", get(bus->tty, 0));

	ASSERT_EQ(0, put(bus->tty, "010400000001 crc"));
	EXPECT_STREQ(wiretext_hex("018402 crc"), get(bus->tty, 1000));
	ASSERT_EQ(0, put(bus->tty, "':020300000001FA' 0d0a"));
	EXPECT_STREQ(wiretext_hex("':020302002ACF' 0d0a"), get(bus->tty, 1000));
	EXPECT_SAME(2, device_of(bus, 1)->stats.requests);
}

TEST_F(shared, what_is_no_frame_is_refused)
{
	struct bus *bus = &self->bus;

	EXPECT_EQ(EBADMSG, put(bus->tty, "'login: '"));
	EXPECT_EQ(EBADMSG, put(bus->tty, "010300000001 badcrc"));
	EXPECT_EQ(EBADMSG, put(bus->tty, "':020300000001FB' 0d0a"));
	EXPECT_SAME(-1, write(bus->tty, (char[600]){}, 600));
	EXPECT_EQ(EMSGSIZE, errno);
	EXPECT_EQ(EINVAL, put(bus->tty, "000300000001 crc"));
	LINE_SET(bus, LISTEN, 1);
	EXPECT_EQ(EINVAL, put(bus->tty, ASK_1));
	sleep_ns(SECOND);
	EXPECT_SAME(0, bus_trace(bus).count);

	LINE_SET(bus, PROTOCOL, METERLINE_PROTOCOL_DF1_FULL);
	LINE_SET(bus, LISTEN, 0);
	EXPECT_EQ(EINVAL, put(bus->tty, ASK_1));
}

TEST_F(shared, reads_wait_as_termios_says)
{
	struct bus *bus = &self->bus;
	int64_t start = now_ns();
	uint8_t byte;

	bus_answer(bus, 0, "0103", "~800ms " REPLY_1);
	ASSERT_EQ(0, put(bus->tty, ASK_1));
	ASSERT_EQ(0, set_port(bus->tty, B9600, 0, 0));
	EXPECT_SAME(0, read(bus->tty, &byte, 1));
	ASSERT_EQ(0, set_port(bus->tty, B9600, 0, 3));
	EXPECT_SAME(0, read(bus->tty, &byte, 1));
	EXPECT_NEAR(320 * MS, 20 * MS, now_ns() - start);

	ASSERT_EQ(0, set_port(bus->tty, B9600, 1, 0));
	EXPECT_SAME(-1, read(open_port(bus, O_NONBLOCK), &byte, 1));
	EXPECT_EQ(EAGAIN, errno);
	EXPECT_SAME(1, read(bus->tty, &byte, 1));
	EXPECT_STREQ("0302002a399b", get(bus->tty, 0));
}

TEST_F(shared, each_reply_goes_to_its_asker_between_polls)
{
	struct bus *bus = &self->bus;
	pid_t children[4];
	uint64_t id;

	ASSERT_EQ(0, chmod(bus->port, 0666));
	bus_answer(bus, 0, "01030000", "~5ms " REPLY_1);
	for (unsigned int i = 1; i <= ARRAY_SIZE(children); i++)
		bus_answer(bus, 0, text_of("0103000%u", i), text_of("~5ms 010302000%u crc", i));
	id = add_poll(bus, 1, READ_ONE, 100 * MS);

	for (unsigned int i = 1; i <= ARRAY_SIZE(children); i++) {
		int fd, wrong = 0;

		children[i - 1] = fork();
		if (children[i - 1])
			continue;
		REQUIRE(!setuid(NOBODY));
		fd = open_port(bus, 0);
		for (int round = 0; round < 20; round++)
			wrong += put(fd, text_of("0103000%u0001 crc", i)) ||
				 strcmp(get(fd, 1000),
					wiretext_hex(text_of("010302000%u crc", i))) != 0;
		_exit(wrong);
	}
	for (unsigned int i = 0; i < ARRAY_SIZE(children); i++)
		EXPECT_EQ(0, exit_status_of(children[i]));

	EXPECT_STREQ("", get(bus->tty, 0));
	EXPECT_AT_LEAST(20, poll_of(bus, id)->runs);
	FIGURE(EXPECT_SAME(0, poll_of(bus, id)->missed));
	expect_good_manners(_metadata, bus);
}

TEST_F(shared, a_program_that_gave_up_never_gets_the_old_reply)
{
	struct bus *bus = &self->bus;

	bus_answer(bus, 0, "01030000", "~300ms " REPLY_1);
	bus_answer(bus, 0, "01030007", "~5ms 0103020007 crc");
	for (int64_t patience = 100 * MS; patience < SECOND; patience += 500 * MS) {
		ASSERT_EQ(0, put(bus->tty, ASK_1));
		sleep_ns(patience);
		ASSERT_EQ(0, put(bus->tty, "010300070001 crc"));
		EXPECT_STREQ(wiretext_hex("0103020007 crc"), get(bus->tty, 1000));
		EXPECT_STREQ("", get(bus->tty, 1000));
	}
}

TEST_F(shared, a_later_program_inherits_no_reply)
{
	const char *output;

	bus_answer(&self->bus, 0, "0103", "~5ms " REPLY_1);
	ASSERT_EQ(0, run_command("exec 3<>/dev/ttySIM0; stty min 0 time 5 <&3;"
				 "printf '\\1\\3\\0\\0\\0\\1\\204\\12' >&3; head -c 5 <&3 | xxd -p",
				 &output));
	EXPECT_STREQ("010302002a\n", output);
	for (int i = 0; i < 20; i++)
		EXPECT_STREQ("", get(open_port(&self->bus, 0), 0));
}

TEST_F(shared, writes_are_all_sent_once_and_in_order)
{
	int fd = open_port(&self->bus, O_NONBLOCK);
	struct bus *bus = &self->bus;
	unsigned int queued = 0;
	struct trace trace;

	LINE_SET(bus, TIMEOUT, 50 * MS);
	while (!put(fd, text_of("0106000000%02x crc", queued)))
		ASSERT_GT(100U, ++queued);
	EXPECT_EQ(EAGAIN, errno);
	EXPECT_SAME(METERLINE_MAX_PROGRAMS, queued);
	close(fd);
	ASSERT_EQ(0, put(bus->tty, text_of("0106000000%02x crc", queued++)));

	sleep_ns(5 * SECOND);
	trace = bus_trace(bus);
	ASSERT_EQ(queued, trace.count);
	for (size_t i = 0; i < trace.count; i++)
		EXPECT_SAME(i, trace.frames[i].head[5]);
}

TEST_F(shared, beside_polls_a_termios_is_the_programs_own)
{
	struct bus *bus = &self->bus;
	struct termios before;
	const char *output;
	struct trace trace;

	bus_answer_at(bus, 9600, "0103", "~5ms " REPLY_1);
	bus_answer_at(bus, 2400, "0203", "~20ms 0203020002 crc");
	add_poll(bus, 1, READ_ONE, 200 * MS);
	ASSERT_EQ(0, tcgetattr(bus->tty, &before));
	sleep_ns(4 * MS);

	ASSERT_EQ(0, set_port(bus->tty, B2400, 1, 0));
	ASSERT_EQ(0, put(bus->tty, "020300000001 crc"));
	EXPECT_STREQ(wiretext_hex("0203020002 crc"), get(bus->tty, 1000));
	ASSERT_EQ(0, run_command("stty -F /dev/ttySIM0 speed", &output));
	EXPECT_STREQ("9600\n", output);
	ASSERT_EQ(0, set_port(bus->tty, B0, 1, 0));
	sleep_ns(SECOND);
	ASSERT_EQ(0, tcsetattr(bus->tty, TCSAFLUSH, &before));
	sleep_ns(SECOND);

	trace = bus_trace(bus);
	EXPECT_AT_LEAST(10, trace_requests(trace, 1));
	for (size_t i = 0; i < trace.count; i++)
		EXPECT_SAME(trace.frames[i].head[0] == 2 ? 2400 : 9600, trace.frames[i].speed);
	EXPECT_SAME(0, line_of(bus)->stats.retries);
}

TEST_F(shared, a_wrong_speed_takes_no_device_offline)
{
	struct bus *bus = &self->bus;

	bus_answer_at(bus, 9600, "0103", "~5ms " REPLY_1);
	add_poll(bus, 1, READ_ONE, 60 * SECOND);
	ASSERT_EQ(0, set_port(bus->tty, B19200, 1, 0));
	for (int i = 0; i < 4; i++) {
		ASSERT_EQ(0, put(bus->tty, ASK_1));
		EXPECT_STREQ("", get(bus->tty, 3000));
	}
	EXPECT_SAME(METERLINE_DEVICE_STATE_ONLINE, device_of(bus, 1)->state);
	EXPECT_SAME(5, trace_requests(bus_trace(bus), 1));
}

TEST_F(shared, a_daemon_keeps_the_speed_that_its_parent_set)
{
	struct bus *bus = &self->bus;
	pid_t parent;

	bus_answer_at(bus, 2400, "0203", "~20ms 0203020002 crc");
	add_poll(bus, 1, READ_ONE, 60 * SECOND);
	parent = fork();
	if (!parent) {
		int fd = open_port(bus, 0);

		REQUIRE(!set_port(fd, B2400, 1, 0) && !daemon(1, 1));
		sleep_ns(100 * MS);
		_exit(put(fd, "020300000001 crc"));
	}
	ASSERT_EQ(0, exit_status_of(parent));
	sleep_ns(2 * SECOND);
	EXPECT_SAME(2400, bus_trace(bus).frames[1].speed);
}

TEST_F(shared, a_closed_file_has_nothing_waiting)
{
	int first = open_port(&self->bus, 0), waiting;

	bus_answer(&self->bus, 0, "0103", "~5ms " REPLY_1);
	ASSERT_EQ(0, put(first, ASK_1));
	close(first);
	sleep_ns(SECOND);
	ASSERT_EQ(0, ioctl(self->bus.tty, FIONREAD, &waiting));
	EXPECT_EQ(0, waiting);
}

TEST_F(shared, flushes_keep_no_dead_device_online)
{
	struct bus *bus = &self->bus;

	bus_hardware(bus, (struct bussim_port_config){ .dead_counter = true });
	add_poll(bus, 1, READ_ONE, SECOND);
	for (int i = 0; i < 100; i++) {
		ASSERT_EQ(0, tcflush(bus->tty, TCIFLUSH));
		sleep_ns(100 * MS);
	}
	EXPECT_SAME(METERLINE_DEVICE_STATE_OFFLINE, device_of(bus, 1)->state);
}

TEST_F(shared, programs_have_a_limit)
{
	pid_t children[METERLINE_MAX_PROGRAMS + 1];
	int refused = 0;

	for (size_t i = 0; i < ARRAY_SIZE(children); i++) {
		children[i] = fork();
		if (!children[i]) {
			int err = set_port(self->bus.tty, B9600, 1, 0);

			sleep_ns(SECOND);
			_exit(err);
		}
	}
	for (size_t i = 0; i < ARRAY_SIZE(children); i++)
		refused += exit_status_of(children[i]) == EBUSY;
	EXPECT_EQ(1, refused);
	EXPECT_EQ(0, set_port(self->bus.tty, B9600, 1, 0));
}

TEST_F(shared, a_waiting_reader_holds_up_no_detach)
{
	struct bus *bus = &self->bus;
	uint8_t byte;

	for (int hang_up = 0; hang_up <= 1; hang_up++) {
		pid_t child = fork();

		if (!child)
			_exit(set_port(bus->tty, B9600, 1, 0) || put(bus->tty, ASK_1) ||
			      read(bus->tty, &byte, 1) > 0);
		sleep_ns(100 * MS);
		if (hang_up)
			REQUIRE(!ioctl(bus->tty, TIOCVHANGUP));
		else
			bus_set_discipline(bus, N_TTY);
		EXPECT_EQ(0, exit_status_of(child));
		if (!hang_up)
			bus_set_discipline(bus, LDISC);
	}
}

/* Flush while @payload goes out, and while its reply lies in the flip buffer. */
static void submit_and_flush(struct bus *bus, const char *payload)
{
	LINE_SET(bus, BATCH, 1);
	LINE_SET(bus, PRECISION, 50 * MS);
	sleep_ns(100 * MS);
	submit(bus, 1, payload, 0);
	sleep_ns(4 * MS);
	REQUIRE(!tcflush(bus->tty, TCIOFLUSH));
	sleep_ns(20 * MS);
	REQUIRE(!tcflush(bus->tty, TCIOFLUSH));
}

TEST_F(shared, a_flush_cuts_no_request_and_a_read_is_retried)
{
	struct bus *bus = &self->bus;
	const struct meterline_result *result;

	bus_answer(bus, 0, "0103", "~10ms 010314 x20 crc");
	submit_and_flush(bus, READ_TEN);
	result = next_result(bus, NULL);
	EXPECT_OUTCOME("ok 0314 x20", result);
	EXPECT_SAME(2, result->attempts);
	EXPECT_SAME(1, LINE_COUNT(bus, FLUSHED));
	EXPECT_SAME(8, bus_trace(bus).frames[0].len);
}

TEST_F(shared, a_flushed_write_says_so)
{
	struct bus *bus = &self->bus;

	bus_answer(bus, 0, "0106", "~10ms 010600010003 crc");
	submit_and_flush(bus, "0600010003");
	EXPECT_OUTCOME("flushed", next_result(bus, NULL));
	EXPECT_SAME(1, trace_requests(bus_trace(bus), 1));
	EXPECT_NE(METERLINE_DEVICE_STATE_OFFLINE, device_of(bus, 1)->state);
}

TEST_F(shared, a_flush_takes_no_digit_unnoticed)
{
	struct bus *bus = &self->bus;
	unsigned int flushed = 0;

	LINE_SET(bus, PROTOCOL, METERLINE_PROTOCOL_CUSTOM_ASCII);
	LINE_SET(bus, RETRIES, 0);
	LINE_SET(bus, TIMEOUT, 100 * MS);
	bus_answer(bus, 0, "'*1B1'", "~5ms '+12345.6' 0d");
	for (int64_t at = 10 * MS; at < 22 * MS; at += 70 * US) {
		const struct meterline_result *result;

		submit(bus, 1, "'B1'", 0);
		sleep_ns(at);
		ASSERT_EQ(0, tcflush(bus->tty, TCIFLUSH));
		result = next_result(bus, NULL);
		if (result->status == METERLINE_STATUS_FLUSHED)
			flushed++;
		else
			EXPECT_OUTCOME("ok '+12345.6'", result);
		sleep_ns(300 * MS);
	}
	EXPECT_AT_LEAST(5, flushed);
}

TEST_F(shared, a_flush_drops_only_the_callers_reply)
{
	struct bus *bus = &self->bus;

	bus_answer(bus, 0, "0103", "~5ms " REPLY_1);
	for (int own = 0; own <= 1; own++) {
		pid_t child;

		ASSERT_EQ(0, put(bus->tty, ASK_1));
		sleep_ns(200 * MS);
		child = fork();
		if (!child)
			_exit(tcflush(bus->tty, TCIOFLUSH));
		ASSERT_EQ(0, exit_status_of(child));
		if (own)
			ASSERT_EQ(0, tcflush(bus->tty, TCIFLUSH));
		EXPECT_STREQ(own ? "" : wiretext_hex(REPLY_1), get(bus->tty, 0));
	}
}

TEST_HARNESS_MAIN
