// SPDX-License-Identifier: GPL-2.0-or-later
/* The rules of Modbus RTU through a real tty: gaps, errors, timeouts, retries, broadcasts. */
#include <sys/ioctl.h>
#include <termios.h>

#include "suite.h"

#define REPLY "~4c 010302002a crc"
#define LONG_REPLY "~4c 010314 x20 crc"
#define GAPPED_REPLY "~4c 010314 x10 ~2.5c x10 crc"
#define JOINED_REPLY "~4c 010314 x10 x10 crc"
#define JOINED_OUTCOME "ok 03140001020304050607080900010203040506070809"

FIXTURE(gaps)
{
	struct bus bus;
};

FIXTURE_VARIANT(gaps)
{
	enum load load;
	enum meterline_receive receive;
};

FIXTURE_VARIANT_ADD(gaps, idle){ LOAD_IDLE };
FIXTURE_VARIANT_ADD(gaps, busy){ LOAD_BUSY };
FIXTURE_VARIANT_ADD(gaps, realtime){ LOAD_REALTIME };
FIXTURE_VARIANT_ADD(gaps, idle_worker){ LOAD_IDLE, METERLINE_RECEIVE_WORKER };
FIXTURE_VARIANT_ADD(gaps, busy_worker){ LOAD_BUSY, METERLINE_RECEIVE_WORKER };
FIXTURE_VARIANT_ADD(gaps, realtime_worker){ LOAD_REALTIME, METERLINE_RECEIVE_WORKER };

FIXTURE_SETUP(gaps)
{
	bus_open(&self->bus, 0, 9600);
	LINE_SET(&self->bus, RETRIES, 0);
	LINE_SET(&self->bus, RECEIVE, variant->receive);
	set_load(variant->load);
}

FIXTURE_TEARDOWN(gaps)
{
	set_load(LOAD_IDLE);
	bus_close(&self->bus);
}

TEST_F(gaps, refused_from_the_first_reply_on)
{
	bus_answer(&self->bus, 0, "0103", GAPPED_REPLY);
	EXPECT_OUTCOME("gap", transact(&self->bus, 1, READ_TEN));
	EXPECT_SAME(1, device_of(&self->bus, 1)->stats.count[METERLINE_STATUS_GAP]);

	DEVICE_SET(&self->bus, 1, GAPS, METERLINE_GAPS_LENIENT);
	EXPECT_OUTCOME(JOINED_OUTCOME, transact(&self->bus, 1, READ_TEN));
}

TEST_F(gaps, judged_rightly_at_every_place_and_phase)
{
	for (int before = 0; before <= 20; before++) {
		const char *head = text_of("~%.2fc 010314 x%d", 4 + before * 0.13, before);

		bus_answer(&self->bus, 1, "0103", text_of("%s ~2.5c x%d crc", head, 20 - before));
		bus_answer(&self->bus, 1, "0103", text_of("%s ~1.49c x%d crc", head, 20 - before));
		EXPECT_SAME(METERLINE_STATUS_GAP, transact(&self->bus, 1, READ_TEN)->status);
		EXPECT_SAME(METERLINE_STATUS_OK, transact(&self->bus, 1, READ_TEN)->status);
	}
}

/* The port changes under the line, each time after it was learned to be unbatched. */
TEST_F(gaps, batching_loses_no_good_reply)
{
	bus_answer(&self->bus, 0, "0103", JOINED_REPLY);
	for (int round = 0; round < 24; round++) {
		bus_hardware(&self->bus, delivery_hardware(UNBATCHED));
		EXPECT_OUTCOME(JOINED_OUTCOME, transact(&self->bus, 1, READ_TEN));
		EXPECT_SAME(METERLINE_BATCHING_UNBATCHED, line_of(&self->bus)->batching);

		bus_hardware(&self->bus, delivery_hardware(round % 4 ? USB_16MS : FIFO_8));
		sleep_ns(round * 700 * US);
		EXPECT_OUTCOME(JOINED_OUTCOME, transact(&self->bus, 1, READ_TEN));
		EXPECT_OUTCOME(JOINED_OUTCOME, transact(&self->bus, 1, READ_TEN));
		EXPECT_FALSE(line_of(&self->bus)->gaps_visible);
	}
}

BUS_FIXTURE(rtu, 9600)

TEST_F(rtu, gap_error_names_the_way_out)
{
	const char *output;

	bus_answer(&self->bus, 0, "0103", GAPPED_REPLY);
	EXPECT_EQ(1, run_command("meterctl read ttySIM0 1 holding 0 10", &output));
	EXPECT_CONTAINS("gaps lenient", output);
}

/* The bytes are the first vector of the specification's examples. */
TEST_F(rtu, request_is_framed)
{
	struct trace trace;

	bus_answer(&self->bus, 0, "010300000001840a", REPLY);
	EXPECT_OUTCOME("ok 0302002a", transact(&self->bus, 1, READ_ONE));
	trace = bus_trace(&self->bus);
	EXPECT_SAME(8, trace.frames[0].len);
	EXPECT_SAME(11, trace.frames[0].bits);
}

TEST_F(rtu, damaged_characters_are_named)
{
	static const char *const cases[][2] = {
		{ "010302 00 !parity 2a crc", "parity" },
		{ "010302 00 !framing 2a crc", "framing" },
		{ "010302 00 !break 2a crc", "framing" },
		{ "010302 00 2a !overrun crc", "overrun" },
		{ "010302 00 !dropped 2a crc", "overrun" },
		{ "010302002a badcrc", "checksum" },
		{ "ff !framing 0302002a399b", "framing" },
	};

	LINE_SET(&self->bus, RETRIES, 0);
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		bus_answer(&self->bus, 1, "0103", text_of("~4c %s", cases[i][0]));
		bus_answer(&self->bus, 1, "0103", REPLY);
		EXPECT_OUTCOME(cases[i][1], transact(&self->bus, 1, READ_ONE));
		EXPECT_OUTCOME("ok 0302002a", transact(&self->bus, 1, READ_ONE));
	}
	EXPECT_SAME(3, LINE_COUNT(&self->bus, FRAMING));
}

TEST_F(rtu, exception_is_an_answer)
{
	bus_answer(&self->bus, 0, "1103", "~4c 118302c134");
	EXPECT_OUTCOME("exception 8302", transact(&self->bus, 0x11, READ_ONE));
	EXPECT_SAME(1, trace_requests(bus_trace(&self->bus), 0x11));
	EXPECT_SAME(METERLINE_DEVICE_STATE_ONLINE, device_of(&self->bus, 0x11)->state);
}

TEST_F(rtu, unknown_function_ends_by_silence)
{
	bus_answer(&self->bus, 0, "0141", "~4c 0141 x12 crc");
	for (enum delivery delivery = UNBATCHED; delivery < DELIVERIES; delivery++) {
		int64_t start = now_ns();

		bus_hardware(&self->bus, delivery_hardware(delivery));
		EXPECT_OUTCOME("ok 41000102030405060708090a0b", transact(&self->bus, 1, "4100"));
		EXPECT_AT_MOST(200 * MS, now_ns() - start);
	}
}

/* The request takes 293 ms and so does the reply; neither counts towards the timeout. */
TEST_F(rtu, timeout_runs_from_last_stop_bit_to_first_byte)
{
	LINE_SET(&self->bus, TIMEOUT, 50 * MS);
	LINE_SET(&self->bus, RETRIES, 0);
	bus_answer(&self->bus, 1, "0115", "~49.9ms 0115fb x251 crc");
	EXPECT_SAME(METERLINE_STATUS_OK, transact(&self->bus, 1, "15fb x251")->status);

	bus_answer(&self->bus, 1, "0103", "~49.9ms 010302002a crc");
	bus_answer(&self->bus, 1, "0103", "~51ms 010302002a crc");
	EXPECT_OUTCOME("ok 0302002a", transact(&self->bus, 1, READ_ONE));
	EXPECT_OUTCOME("timeout", transact(&self->bus, 1, READ_ONE));
}

TEST_F(rtu, read_is_retried)
{
	const struct meterline_result *result;

	bus_answer(&self->bus, 1, "0103", "");
	bus_answer(&self->bus, 1, "0103", "~4c 010302002a badcrc");
	bus_answer(&self->bus, 1, "0103", REPLY);
	result = transact(&self->bus, 1, READ_ONE);
	EXPECT_OUTCOME("ok 0302002a", result);
	EXPECT_SAME(3, result->attempts);
	EXPECT_SAME(2, device_of(&self->bus, 1)->stats.retries);

	bus_trace(&self->bus);
	DEVICE_SET(&self->bus, 2, RETRIES, 4);
	EXPECT_OUTCOME("timeout", transact(&self->bus, 2, READ_ONE));
	EXPECT_SAME(5, trace_requests(bus_trace(&self->bus), 2));
}

TEST_F(rtu, write_is_repeated_only_if_allowed)
{
	const char *output;

	EXPECT_EQ(1, run_command("meterctl write ttySIM0 1 holding 1 3", &output));
	EXPECT_SAME(1, trace_requests(bus_trace(&self->bus), 1));
	EXPECT_EQ(1, run_command("meterctl write ttySIM0 1 holding 1 3 repeat on", &output));
	EXPECT_SAME(3, trace_requests(bus_trace(&self->bus), 1));
}

TEST_F(rtu, write_that_comes_back_changed_is_no_success)
{
	const char *output;

	bus_answer(&self->bus, 0, "0106", "~4c 010600018001 crc");
	EXPECT_EQ(1, run_command("meterctl -j write ttySIM0 1 holding 1 3", &output));
	EXPECT_CONTAINS("0x8001", output);
	EXPECT_CONTAINS("{\"status\":\"mismatch\"", output);
}

TEST_F(rtu, broadcast_goes_once_and_waits_its_turnaround)
{
	struct meterline_request broadcast = request_of(0, "0600010003");
	struct trace trace;

	broadcast.repeatable = true;
	LINE_SET(&self->bus, TURNAROUND, 150 * MS);
	bus_answer(&self->bus, 0, "0103", REPLY);
	MUST(self->bus.ml, meterline_submit(self->bus.ml, self->bus.port, &broadcast, 0));
	submit(&self->bus, 1, READ_ONE, 0);
	EXPECT_OUTCOME("ok", next_result(&self->bus, NULL));
	EXPECT_OUTCOME("ok 0302002a", next_result(&self->bus, NULL));

	trace = bus_trace(&self->bus);
	ASSERT_EQ(3U, trace.count);
	EXPECT_NEAR(151 * MS, 1 * MS, trace.frames[1].start - trace.frames[0].end);
}

TEST_F(rtu, request_waits_for_silence)
{
	bus_answer(&self->bus, 0, "0103", REPLY);
	for (enum delivery delivery = UNBATCHED; delivery < DELIVERIES; delivery++) {
		struct trace trace;

		bus_hardware(&self->bus, delivery_hardware(delivery));
		transact(&self->bus, 1, READ_ONE);
		bus_trace(&self->bus);

		bus_play(&self->bus, 40, "ff ~3c fe");
		sleep_ns(60 * MS);
		EXPECT_OUTCOME("ok 0302002a", transact(&self->bus, 1, READ_ONE));
		trace = bus_trace(&self->bus);
		ASSERT_EQ(3U, trace.count);
		EXPECT_AT_LEAST(self->bus.t35, trace.frames[1].start - trace.frames[0].end);
	}
}

TEST_F(rtu, device_keeps_latency_and_contact)
{
	const struct meterline_device *device;
	struct trace trace;

	bus_answer(&self->bus, 3, "0103", "~6ms 010302002a crc");
	bus_answer(&self->bus, 1, "0103", "~46ms 010302002a crc");
	for (int i = 0; i < 4; i++)
		transact(&self->bus, 1, READ_ONE);

	trace = bus_trace(&self->bus);
	device = device_of(&self->bus, 1);
	EXPECT_NEAR(6 * MS, 500 * US, device->latency_min);
	EXPECT_NEAR(16 * MS, 500 * US, device->latency_mean);
	EXPECT_NEAR(46 * MS, 500 * US, device->latency_max);
	EXPECT_SAME(3, device->latency_histogram[5]); /* 4 to 8 ms */
	EXPECT_SAME(1, device->latency_histogram[8]); /* 32 to 64 ms */
	EXPECT_NEAR(trace.frames[7].end, self->bus.char_ns, device->last_contact);
	EXPECT_SAME(METERLINE_DEVICE_STATE_ONLINE, device->state);

	EXPECT_OUTCOME("timeout", transact(&self->bus, 1, READ_ONE));
	EXPECT_SAME(METERLINE_DEVICE_STATE_OFFLINE, device_of(&self->bus, 1)->state);
	EXPECT_SAME(3, device_of(&self->bus, 1)->stats.count[METERLINE_STATUS_TIMEOUT]);
}

TEST_F(rtu, rs485_lead_is_inside_the_uncertainty)
{
	const struct meterline_result *result;
	const char *output;

	bus_answer(&self->bus, 0, "0103", "~45ms 010302002a crc");
	ASSERT_EQ(0,
		  run_command("meterctl line set ttySIM0 rs485 on rs485-before 20ms timeout 50ms",
			      &output));
	result = transact(&self->bus, 1, READ_ONE);
	EXPECT_OUTCOME("ok 0302002a", result);
	EXPECT_SAME(1, result->attempts);
	EXPECT_NEAR(bus_trace(&self->bus).frames[0].start, result->uncertainty, result->tx_start);
}

TEST_F(rtu, stuck_transmitter_is_reported_and_sends_nothing_later)
{
	bus_hardware(&self->bus, (struct bussim_port_config){ .stuck = true });
	EXPECT_OUTCOME("stalled", transact(&self->bus, 1, "0600010003"));

	bus_hardware(&self->bus, delivery_hardware(UNBATCHED));
	bus_answer(&self->bus, 0, "0103", REPLY);
	EXPECT_OUTCOME("ok 0302002a", transact(&self->bus, 1, READ_ONE));
	EXPECT_SAME(8, bus_trace(&self->bus).frames[0].len);
}

TEST_F(rtu, flush_in_mid_reply_spoils_nothing_later)
{
	bus_answer(&self->bus, 0, "0103", LONG_REPLY);
	transact(&self->bus, 1, READ_TEN);
	submit(&self->bus, 1, READ_TEN, 0);
	for (int i = 0; i < 400; i++) {
		ASSERT_EQ(0, ioctl(self->bus.tty, TCFLSH, TCIOFLUSH));
		sleep_ns(100 * US);
	}
	EXPECT_SAME(METERLINE_STATUS_OK, next_result(&self->bus, NULL)->status);
	EXPECT_SAME(1, transact(&self->bus, 1, READ_TEN)->attempts);
}

TEST_F(rtu, coarser_precision_costs_fewer_wakeups)
{
	int64_t fine, coarse;

	bus_answer(&self->bus, 0, "0103", "~200ms 010302002a crc");
	fine = -thread_use(&self->bus).wakeups;
	transact(&self->bus, 1, READ_ONE);
	fine += thread_use(&self->bus).wakeups;

	LINE_SET(&self->bus, PRECISION, 5 * MS);
	coarse = -thread_use(&self->bus).wakeups;
	EXPECT_AT_MOST(5 * MS, transact(&self->bus, 1, READ_ONE)->uncertainty);
	coarse += thread_use(&self->bus).wakeups;
	EXPECT_AT_MOST(fine / 5, coarse);
}

TEST_HARNESS_MAIN
