// SPDX-License-Identifier: GPL-2.0-or-later
/* A line's memory stays within what docs/limits.md states, and comes back. */
#include <asm/termbits.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/tty.h>
#include <sys/ioctl.h>

#include "suite.h"

#define KIB 1024LL
#define EMPTY_LINE (256 * KIB)
#define FULL_LINE (10 * KIB * KIB)
/* The kernel's own caches move by this much. */
#define MEMORY_NOISE (256 * KIB)
#define ROUNDS 3000

FIXTURE(line)
{
	struct bus bus;
	int master;
	int64_t memory;
};

FIXTURE_SETUP(line)
{
	self->memory = kernel_memory();
	self->master = bus_open_pty(&self->bus);
}

FIXTURE_TEARDOWN(line)
{
	bus_close(&self->bus);
	close(self->master);
}

/* The longest DF1 command, whose reply may be as long. */
static struct meterline_request largest_request(void)
{
	return (struct meterline_request){ .unit = 1, .len = METERLINE_MAX_PAYLOAD };
}

static void fill_polls(struct __test_metadata *_metadata, struct bus *bus)
{
	static struct meterline_poll_spec specs[METERLINE_MAX_POLLS / 8];
	struct meterline_poll_edit edit = { .add = specs, .n_add = ARRAY_SIZE(specs) };

	for (size_t i = 0; i < ARRAY_SIZE(specs); i++)
		specs[i] = (struct meterline_poll_spec){ largest_request(), 3600 * SECOND };
	while (line_of(bus)->polls < METERLINE_MAX_POLLS)
		add_polls(bus, specs, ARRAY_SIZE(specs));
	for (int i = 0; i < 8; i++)
		EXPECT_EQ(-ENOSPC, meterline_poll_edit(bus->ml, bus->port, &edit));
}

static void fill_queue(struct __test_metadata *_metadata, struct bus *bus)
{
	struct meterline_request request = largest_request();

	while (line_of(bus)->queued < METERLINE_MAX_QUEUED) {
		struct meterline *client = meterline_new();

		while (!meterline_submit(client, bus->port, &request, 0))
			;
	}
	for (int i = 0; i < ROUNDS; i++)
		ASSERT_EQ(-EBUSY, meterline_submit(bus->ml, bus->port, &request, 0));
}

TEST_F(line, with_every_table_full)
{
	struct bus *bus = &self->bus;

	LINE_SET(bus, PROTOCOL, METERLINE_PROTOCOL_DF1_FULL);
	LINE_SET(bus, PROTOCOL, METERLINE_PROTOCOL_DF1_HALF);
	LINE_SET(bus, ACK_TIMEOUT, 60 * SECOND);
	LINE_SET(bus, PRECISION, 100 * MS);
	for (unsigned int unit = 0; unit <= UINT8_MAX; unit++)
		DEVICE_SET(bus, unit, RETRIES, 0);
	fill_polls(_metadata, bus);
	fill_queue(_metadata, bus);
	TH_LOG("%lld KiB", (kernel_memory() - self->memory) / KIB);
	FIGURE(EXPECT_AT_MOST(FULL_LINE, kernel_memory() - self->memory));

	bus_set_discipline(bus, N_TTY);
	/* The results wait in the clients' sockets. */
	closefrom(self->bus.tty + 1);
	EXPECT_AT_MOST(MEMORY_NOISE, kernel_memory() - self->memory);
}

TEST_F(line, as_attached)
{
	struct bus buses[METERLINE_MAX_LINES - 1];
	int64_t each, before;

	for (size_t i = 0; i < ARRAY_SIZE(buses); i++) {
		bus_open_pty(&buses[i]);
		bus_set_discipline(&buses[i], N_NULL);
	}
	before = kernel_memory();
	for (size_t i = 0; i < ARRAY_SIZE(buses); i++)
		bus_set_discipline(&buses[i], LDISC);
	each = (kernel_memory() - before) / (int64_t)ARRAY_SIZE(buses);
	TH_LOG("%lld KiB", each / KIB);
	EXPECT_AT_MOST(EMPTY_LINE, each);
}

TEST_F(line, under_bytes_and_requests_that_nobody_takes)
{
	static char lines[4096];
	uint8_t frame[8];
	int64_t before;

	for (size_t i = 0; i < sizeof(lines); i++)
		lines[i] = i % 8 == 7 ? '\r' : 'x';
	LINE_SET(&self->bus, PROTOCOL, METERLINE_PROTOCOL_PRINTER);
	before = kernel_memory();
	for (int i = 0; i < 200; i++) {
		ASSERT_LT(0, write(self->master, lines, sizeof(lines)));
		sleep_ns(10 * MS);
	}
	EXPECT_SAME(METERLINE_MAX_MESSAGES, line_of(&self->bus)->waiting);
	EXPECT_AT_LEAST(ROUNDS, LINE_COUNT(&self->bus, NO_ROOM));

	LINE_SET(&self->bus, PROTOCOL, METERLINE_PROTOCOL_MODBUS_RTU);
	ASSERT_EQ(0, fcntl(self->bus.tty, F_SETFL, O_NONBLOCK));
	wiretext_bytes("010600010003 crc", frame, sizeof(frame));
	for (int i = 0; i < ROUNDS; i++)
		ASSERT_TRUE(write(self->bus.tty, frame, sizeof(frame)) > 0 || errno == EAGAIN);
	EXPECT_SAME(METERLINE_MAX_PROGRAMS, line_of(&self->bus)->queued);
	EXPECT_AT_MOST(MEMORY_NOISE, kernel_memory() - before);
}

TEST_F(line, refused_request_lists_no_device)
{
	struct meterline_request request = request_of(2, READ_ONE);
	const struct meterline_device *device;

	for (int i = 0; i < METERLINE_MAX_QUEUED_PER_SOCKET; i++)
		submit(&self->bus, 1, READ_ONE, 0);
	EXPECT_EQ(-EBUSY, meterline_submit(self->bus.ml, self->bus.port, &request, 0));
	EXPECT_EQ(-ENOENT, meterline_device_get(self->bus.ml, self->bus.port, 2, &device));
}

/* What is set on a pty's master does not pass the discipline's ioctl. */
TEST_F(line, speed_stays_in_range_whoever_sets_it)
{
	struct termios2 termios = { .c_cflag = BOTHER | CS8, .c_ospeed = UINT32_MAX };
	int discipline = LDISC;

	LINE_SET(&self->bus, SPEED, 9600);
	ASSERT_EQ(0, ioctl(self->master, TCSETS2, &termios));
	sleep_ns(MS);
	EXPECT_SAME(9600, line_of(&self->bus)->settings.value[METERLINE_A_SETTING_SPEED]);

	bus_set_discipline(&self->bus, N_TTY);
	ASSERT_EQ(0, ioctl(self->master, TCSETS2, &termios));
	EXPECT_EQ(-1, ioctl(self->bus.tty, TIOCSETD, &discipline));
}

TEST_HARNESS_MAIN
