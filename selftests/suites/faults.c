// SPDX-License-Identifier: GPL-2.0-or-later
/* Buses as bad as real ones, behind each kind of port. */
#include "suite.h"

#define TIMEOUT (200 * MS)
#define WRITE "0600010003"

FIXTURE(field)
{
	struct bus bus;
};

FIXTURE_VARIANT(field)
{
	enum delivery delivery;
};

FIXTURE_VARIANT_ADD(field, unbatched){ UNBATCHED };
FIXTURE_VARIANT_ADD(field, fifo){ FIFO_8 };
FIXTURE_VARIANT_ADD(field, usb){ USB_16MS };

FIXTURE_SETUP(field)
{
	bus_open(&self->bus, 0, 19200);
	bus_hardware(&self->bus, delivery_hardware(variant->delivery));
	LINE_SET(&self->bus, RETRIES, 0);
	LINE_SET(&self->bus, TIMEOUT, TIMEOUT);
}

FIXTURE_TEARDOWN(field)
{
	bus_close(&self->bus);
}

static void make_it_echo(struct bus *bus, enum delivery delivery)
{
	struct bussim_port_config config = delivery_hardware(delivery);

	config.echo = true;
	bus_hardware(bus, config);
}

/* Read one register of unit 1, which answers with @wire. */
static const struct meterline_result *read_through(struct bus *bus, const char *wire)
{
	bus_answer(bus, 1, "0103", wire);
	return transact(bus, 1, READ_ONE);
}

/* Batching cuts the echo into pieces or glues it to the reply. */
TEST_F(field, echo_is_removed)
{
	make_it_echo(&self->bus, variant->delivery);
	LINE_SET(&self->bus, ECHO, 1);
	bus_answer(&self->bus, 0, "0110", "~4c 01100000000a crc");
	bus_answer(&self->bus, 0, "0106", "~4c 01" WRITE " crc");
	for (int i = 0; i < 8; i++) {
		EXPECT_OUTCOME("ok 0302002a", read_through(&self->bus, "~0.1c 010302002a crc"));
		EXPECT_OUTCOME("ok 100000000a", transact(&self->bus, 1, "100000000a14 x20"));
		EXPECT_OUTCOME("ok " WRITE, transact(&self->bus, 1, WRITE));
	}
	EXPECT_OUTCOME("ok", transact(&self->bus, 0, WRITE));
	EXPECT_SAME(0, LINE_COUNT(&self->bus, STRAY));
	EXPECT_SAME(0, LINE_COUNT(&self->bus, NO_ECHO));
}

TEST_F(field, lone_copy_of_a_write_is_a_timeout)
{
	make_it_echo(&self->bus, variant->delivery);
	LINE_SET(&self->bus, ECHO, 1);
	EXPECT_OUTCOME("timeout", transact(&self->bus, 1, WRITE));
}

TEST_F(field, echo_while_off_names_the_setting)
{
	const char *output;

	make_it_echo(&self->bus, variant->delivery);
	/* Only an unbatched port can tell from its timing that a write's copy is no reply. */
	if (variant->delivery == UNBATCHED)
		EXPECT_OUTCOME("echo", transact(&self->bus, 2, WRITE));

	bus_answer(&self->bus, 0, "0103", "~4c 010302002a crc");
	EXPECT_EQ(1, run_command("meterctl read ttySIM0 1 holding 0", &output));
	EXPECT_CONTAINS("\"echo on\"", output);
	EXPECT_OUTCOME("echo", transact(&self->bus, 3, WRITE));
	EXPECT_SAME(1, device_of(&self->bus, 1)->stats.count[METERLINE_STATUS_ECHO]);
}

TEST_F(field, missing_echo_is_counted)
{
	LINE_SET(&self->bus, ECHO, 1);
	EXPECT_OUTCOME("ok 0302002a", read_through(&self->bus, "~4c 010302002a crc"));
	EXPECT_SAME(1, LINE_COUNT(&self->bus, NO_ECHO));
}

TEST_F(field, stray_bytes_are_dropped)
{
	static const char *const wires[] = {
		"~4c 00 | 010302002a crc",	  "~4c ff !framing ~5c | 010302002a crc",
		"~4c 01 | 010302002a crc",	  "~4c 010302002a crc 00",
		"~4c 55 | 010302002a crc ~2c ff",
	};
	struct trace trace;

	for (size_t i = 0; i < ARRAY_SIZE(wires); i++) {
		EXPECT_OUTCOME("ok 0302002a", read_through(&self->bus, wires[i]));
		sleep_ns(100 * MS);
	}
	EXPECT_SAME(6, LINE_COUNT(&self->bus, STRAY));

	trace = bus_trace(&self->bus);
	for (size_t i = 0; i < trace.count; i++)
		EXPECT_FALSE(trace.frames[i].collided);
}

/* With the value 00f0 the CRC is b8 00. */
TEST_F(field, crc_may_end_in_zero)
{
	EXPECT_OUTCOME("ok 030200f0", read_through(&self->bus, "~4c 01030200f0b800"));
	EXPECT_OUTCOME("ok 030200f0", read_through(&self->bus, "~4c 01030200f0b800 00"));
}

TEST_F(field, late_reply_is_never_the_next_ones)
{
	for (int late = 270; late < 400; late += 25) {
		bus_answer(&self->bus, 1, "0103", text_of("~%dms 0103021111 crc", late));
		bus_answer(&self->bus, 1, "0103", "~150ms 0103022222 crc");
		submit(&self->bus, 1, READ_ONE, 0);
		submit(&self->bus, 1, "0300010001", 0);
		EXPECT_OUTCOME("timeout", next_result(&self->bus, NULL));
		EXPECT_OUTCOME("ok 03022222", next_result(&self->bus, NULL));
	}
	EXPECT_SAME(6, device_of(&self->bus, 1)->stats.count[METERLINE_STATUS_LATE]);
}

TEST_F(field, guard_is_settable_and_leaves_the_bus_to_others)
{
	struct trace trace;
	uint64_t cookie;

	DEVICE_SET(&self->bus, 1, GUARD, 2 * SECOND);
	bus_answer(&self->bus, 1, "0103", "~2150ms 0103021111 crc");
	bus_answer(&self->bus, 1, "0103", "~4c 0103022222 crc");
	bus_device(&self->bus, 2, 1);
	submit(&self->bus, 1, READ_ONE, 1);
	submit(&self->bus, 1, READ_ONE, 2);
	submit(&self->bus, 2, READ_ONE, 3);

	EXPECT_OUTCOME("timeout", next_result(&self->bus, NULL));
	EXPECT_OUTCOME("ok 03020001", next_result(&self->bus, &cookie));
	EXPECT_SAME(3, cookie);
	EXPECT_OUTCOME("ok 03022222", next_result(&self->bus, NULL));

	trace = bus_trace(&self->bus);
	ASSERT_EQ(6U, trace.count);
	EXPECT_AT_MOST(TIMEOUT + 50 * MS, trace.frames[1].start - trace.frames[0].end);
	EXPECT_AT_LEAST(TIMEOUT + 2 * SECOND, trace.frames[4].start - trace.frames[0].end);
}

TEST_F(field, replies_that_do_not_fit_are_dropped_while_the_wait_goes_on)
{
	const struct meterline_result *result;

	EXPECT_OUTCOME("ok 0302002a",
		       read_through(&self->bus, "~4c 0203021111 crc ~20ms 0104022222 crc "
						"~20ms 01030433333333 crc ~20ms 018402 crc "
						"~20ms 010302002a crc"));
	EXPECT_SAME(1, LINE_COUNT(&self->bus, WRONG_UNIT));
	EXPECT_SAME(3, LINE_COUNT(&self->bus, MISMATCH));

	result = read_through(&self->bus, "~4c 0203021111 crc");
	EXPECT_SAME(METERLINE_STATUS_WRONG_UNIT, result->dropped);
	EXPECT_OUTCOME("timeout", result);
}

TEST_F(field, reply_cut_short)
{
	EXPECT_OUTCOME("truncated", read_through(&self->bus, "~4c 01030200"));
	EXPECT_SAME(1, LINE_COUNT(&self->bus, TRUNCATED));
	EXPECT_OUTCOME("ok 0302002a", read_through(&self->bus, "~4c 010302002a crc"));
}

TEST_F(field, two_frames_as_one)
{
	EXPECT_OUTCOME("ok 0302002a",
		       read_through(&self->bus, "~4c 0203021111 crc 010302002a crc"));
	EXPECT_OUTCOME("ok 0302002a",
		       read_through(&self->bus, "~4c 010302002a crc 0103021111 crc"));
	EXPECT_OUTCOME("ok 0302002b", read_through(&self->bus, "~4c 010302002b crc"));
	EXPECT_AT_LEAST(1, LINE_COUNT(&self->bus, MERGED));
}

TEST_F(field, prefix_that_passes_the_crc)
{
	/* Zeros after a valid frame leave the CRC at 0, so the whole passes too. */
	bus_answer(&self->bus, 1, "0103", "~4c 010306002a crc | 0000 0000");
	EXPECT_SAME(8, transact(&self->bus, 1, "0300000003")->reply_len);
	bus_answer(&self->bus, 1, "0141", "~4c 014107 crc | 0000 0000");
	EXPECT_SAME(6, transact(&self->bus, 1, "41")->reply_len);
	EXPECT_SAME(2, LINE_COUNT(&self->bus, FALSE_END));
}

TEST_F(field, babbling_device)
{
	int64_t start;

	bus_answer(&self->bus, 1, "0103", "~4c x600");
	EXPECT_OUTCOME("babble", transact(&self->bus, 1, READ_ONE));
	sleep_ns(SECOND);
	bus_trace(&self->bus);

	bus_play(&self->bus, 50, "x100");
	sleep_ns(50 * MS);
	start = now_ns();
	EXPECT_OUTCOME("babble", transact(&self->bus, 1, READ_ONE));
	EXPECT_AT_MOST(SECOND, now_ns() - start);
	sleep_ns(3 * SECOND);
	EXPECT_SAME(0, trace_requests(bus_trace(&self->bus), 1));
	EXPECT_SAME(2, LINE_COUNT(&self->bus, BABBLE));
	EXPECT_OUTCOME("ok 0302002a", read_through(&self->bus, "~4c 010302002a crc"));
}

TEST_F(field, second_masters_reply_is_not_ours)
{
	struct trace trace;

	/* It asks the same unit for another register, before us and then after us. */
	bus_play(&self->bus, 0, "010300070001 crc ~150ms 0103027777 crc");
	sleep_ns(30 * MS);
	EXPECT_OUTCOME("ok 0302002a", read_through(&self->bus, "~170ms 010302002a crc"));
	trace = bus_trace(&self->bus);
	ASSERT_EQ(4U, trace.count);
	EXPECT_TRUE(trace.frames[2].ours);

	EXPECT_OUTCOME("second-master",
		       read_through(&self->bus, "~10ms 010300070001 crc ~10ms 0103027777 crc"));
	EXPECT_SAME(2, LINE_COUNT(&self->bus, SECOND_MASTER));
}

BUS_FIXTURE(speed, 9600)

TEST_F(speed, odd_ones_work)
{
	static const unsigned int speeds[] = { 14400, 76800, 500000 };
	const char *output;

	for (size_t i = 0; i < ARRAY_SIZE(speeds); i++) {
		bus_answer_at(&self->bus, speeds[i], "0103", text_of("~3ms 010302000%zu crc", i));
		EXPECT_EQ(0, run_command(text_of("meterctl line set ttySIM0 speed %u", speeds[i]),
					 &output));
		EXPECT_OUTCOME(text_of("ok 0302000%zu", i), transact(&self->bus, 1, READ_ONE));
	}
	for (size_t i = 0; i < ARRAY_SIZE(speeds); i++) {
		bus_set_speed(&self->bus, speeds[i]);
		EXPECT_OUTCOME(text_of("ok 0302000%zu", i), transact(&self->bus, 1, READ_ONE));
	}
}

TEST_F(speed, impossible_one_is_an_error)
{
	const char *output;

	bus_device(&self->bus, 1, 1);
	DEVICE_SET(&self->bus, 2, SPEED, 230400);
	bus_hardware(&self->bus, (struct bussim_port_config){ .max_speed = 115200 });

	EXPECT_EQ(1, run_command("meterctl line set ttySIM0 speed 500000", &output));
	EXPECT_CONTAINS("cannot make this speed", output);
	EXPECT_EQ(1, run_command("meterctl device set ttySIM0 1 speed 500000", &output));
	EXPECT_CONTAINS("cannot make this speed", output);
	EXPECT_OUTCOME("speed", transact(&self->bus, 2, READ_ONE));
	EXPECT_SAME(0, bus_trace(&self->bus).count);

	EXPECT_OUTCOME("ok 03020001", transact(&self->bus, 1, READ_ONE));
	EXPECT_SAME(9600, bus_trace(&self->bus).frames[0].speed);
}

TEST_F(speed, untried_one_is_not_taken)
{
	const char *output;

	bus_play(&self->bus, 50, "x100");
	sleep_ns(50 * MS);
	EXPECT_EQ(1, run_command("meterctl line set ttySIM0 speed 19200", &output));
	EXPECT_CONTAINS("no idle moment", output);
	EXPECT_SAME(9600, line_of(&self->bus)->settings.value[METERLINE_A_SETTING_SPEED]);
}

TEST_F(speed, refused_poll_does_not_spin)
{
	int64_t cpu;

	DEVICE_SET(&self->bus, 2, SPEED, 230400);
	bus_hardware(&self->bus, (struct bussim_port_config){ .max_speed = 115200 });
	add_poll(&self->bus, 2, READ_ONE, 0);
	cpu = thread_use(&self->bus).cpu_ns;
	sleep_ns(SECOND);
	EXPECT_AT_MOST(20 * MS, thread_use(&self->bus).cpu_ns - cpu);
	EXPECT_AT_LEAST(1, LINE_COUNT(&self->bus, SPEED));
}

TEST_HARNESS_MAIN
