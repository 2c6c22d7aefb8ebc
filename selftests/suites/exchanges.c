// SPDX-License-Identifier: GPL-2.0-or-later
/* Modbus ASCII, PC-Master, RLC and Custom ASCII on the wire: each timer, and sharing a bus. */
#include <errno.h>

#include "suite.h"

/* Sampling proves no less than this. */
#define JUST (2 * MS)

struct speaker {
	enum meterline_protocol protocol;
	const char *payload, *match;
	/* A reply in two halves, and what it gives */
	const char *head, *tail, *outcome;
	/* A request that gets no reply */
	unsigned int silent_unit;
	const char *silent;
	/* The defaults */
	int64_t timeout, char_timeout, turnaround;
};

static const struct speaker modbus_ascii = {
	METERLINE_PROTOCOL_MODBUS_ASCII,
	READ_ONE,
	"':01'",
	"':010302'",
	"'002AD0\r\n'",
	"ok 0302002a",
	0,
	"0600010003",
	SECOND,
	SECOND,
	100 * MS,
};
static const struct speaker pc_master = {
	METERLINE_PROTOCOL_PC_MASTER,
	"6300690002",
	"02100163",
	"0210016301006900",
	"0243488000db03",
	"ok 6300690002 43488000",
	1,
	"614d",
	SECOND,
	100 * MS,
	100 * MS,
};
static const struct speaker rlc_fast = {
	METERLINE_PROTOCOL_RLC,
	"'TA$'",
	"'N1TA$'",
	"'01 INA   '",
	"'      875\r\n'",
	"ok 'INA         875'",
	1,
	"'RB$'",
	250 * MS,
	100 * MS,
	50 * MS,
};
static const struct speaker rlc_slow = {
	METERLINE_PROTOCOL_RLC,
	"'TA*'",
	"'N1TA*'",
	"'     '",
	"'    875\r\n'",
	"ok '         875'",
	1,
	"'VM350*'",
	300 * MS,
	100 * MS,
	50 * MS,
};
static const struct speaker custom_ascii = {
	METERLINE_PROTOCOL_CUSTOM_ASCII,
	"'B1'",
	"'*1B1\r'",
	"' 999'",
	"'.99\r'",
	"ok ' 999.99'",
	1,
	"'CA'",
	SECOND,
	100 * MS,
	100 * MS,
};

FIXTURE(each)
{
	struct bus bus;
};

FIXTURE_VARIANT(each)
{
	const struct speaker *speaker;
};

/* clang-format off */
FIXTURE_VARIANT_ADD(each, modbus_ascii) { &modbus_ascii };
FIXTURE_VARIANT_ADD(each, pc_master) { &pc_master };
FIXTURE_VARIANT_ADD(each, rlc_fast) { &rlc_fast };
FIXTURE_VARIANT_ADD(each, rlc_slow) { &rlc_slow };
FIXTURE_VARIANT_ADD(each, custom_ascii) { &custom_ascii };
/* clang-format on */

static void speak(struct bus *bus, enum meterline_protocol protocol)
{
	LINE_SET(bus, PROTOCOL, protocol);
	LINE_SET(bus, RETRIES, 0);
	LINE_SET(bus, BATCH, 1);
}

FIXTURE_SETUP(each)
{
	bus_open(&self->bus, 0, 9600);
	speak(&self->bus, variant->speaker->protocol);
}

FIXTURE_TEARDOWN(each)
{
	bus_close(&self->bus);
}

/* The reply comes after @delay, and has a pause of @gap in its middle. */
static const struct meterline_result *ask(struct bus *bus, const struct speaker *speaker,
					  int64_t delay, int64_t gap)
{
	LINE_SET(bus, SEQUENCE, 1);
	bus_answer(bus, 1, speaker->match,
		   text_of("~%lldus %s ~%lldus %s", delay / US, speaker->head, gap / US,
			   speaker->tail));
	return transact(bus, 1, speaker->payload);
}

TEST_F(each, timeout)
{
	const struct speaker *speaker = variant->speaker;
	struct bus *bus = &self->bus;

	EXPECT_OUTCOME(speaker->outcome, ask(bus, speaker, speaker->timeout - JUST, 0));
	EXPECT_OUTCOME("timeout", ask(bus, speaker, speaker->timeout + JUST, 0));
	sleep_ns(100 * MS);
	EXPECT_SAME(1, device_of(bus, 1)->stats.count[METERLINE_STATUS_LATE]);
}

TEST_F(each, character_timeout)
{
	const struct speaker *speaker = variant->speaker;
	int64_t limit = speaker->char_timeout;
	struct bus *bus = &self->bus;

	EXPECT_OUTCOME(speaker->outcome, ask(bus, speaker, 5 * MS, limit - JUST));
	EXPECT_OUTCOME("gap", ask(bus, speaker, 5 * MS, limit + limit / 50));
	EXPECT_SAME(1, device_of(bus, 1)->stats.count[METERLINE_STATUS_GAP]);

	sleep_ns(3 * SECOND);
	DEVICE_SET(bus, 1, CHAR_TIMEOUT, 10 * MS);
	EXPECT_OUTCOME(speaker->outcome, ask(bus, speaker, 5 * MS, 10 * MS - JUST));
	EXPECT_OUTCOME("gap", ask(bus, speaker, 5 * MS, 10 * MS + JUST));
}

TEST_F(each, batching_is_no_gap)
{
	const struct speaker *speaker = variant->speaker;
	struct bus *bus = &self->bus;
	int i;

	bus_hardware(bus, delivery_hardware(USB_16MS));
	LINE_SET(bus, LATENCY, 16 * MS);
	LINE_SET(bus, CHAR_TIMEOUT, 3 * MS);
	for (i = 0; i < 16; i++)
		EXPECT_OUTCOME(speaker->outcome, ask(bus, speaker, (5 + i) * MS, 2 * MS));
}

TEST_F(each, turnaround)
{
	const struct speaker *speaker = variant->speaker;
	struct bus *bus = &self->bus;
	struct trace trace;

	LINE_SET(bus, PAUSE, 0);
	submit(bus, speaker->silent_unit, speaker->silent, 1);
	submit(bus, speaker->silent_unit, speaker->silent, 2);
	EXPECT_OUTCOME("ok", next_result(bus, NULL));
	EXPECT_OUTCOME("ok", next_result(bus, NULL));
	trace = bus_trace(bus);
	ASSERT_EQ(2U, trace.count);
	EXPECT_AT_LEAST(speaker->turnaround, trace.frames[1].start - trace.frames[0].end);
	EXPECT_AT_MOST(speaker->turnaround + JUST, trace.frames[1].start - trace.frames[0].end);
}

TEST_F(each, times_are_those_of_the_wire)
{
	const struct meterline_result *result = ask(&self->bus, variant->speaker, 20 * MS, 0);
	struct trace trace = bus_trace(&self->bus);

	ASSERT_EQ(2U, trace.count);
	FIGURE(EXPECT_AT_MOST(self->bus.char_ns / 2, result->uncertainty));
	EXPECT_NEAR(trace.frames[0].start, result->uncertainty, result->tx_start);
	EXPECT_NEAR(trace.frames[1].start, result->uncertainty, result->rx_start);
	EXPECT_NEAR(trace.frames[1].end, result->uncertainty, result->rx_end);
}

TEST_F(each, a_silent_device_goes_offline_and_comes_back)
{
	const struct speaker *speaker = variant->speaker;
	struct bus *bus = &self->bus;
	int i;

	for (i = 0; i < 3; i++)
		EXPECT_OUTCOME("timeout", transact(bus, 1, speaker->payload));
	EXPECT_SAME(METERLINE_DEVICE_STATE_OFFLINE, device_of(bus, 1)->state);
	EXPECT_OUTCOME(speaker->outcome, ask(bus, speaker, 5 * MS, 0));
	EXPECT_SAME(METERLINE_DEVICE_STATE_ONLINE, device_of(bus, 1)->state);
}

TEST_F(each, a_change_of_protocol_ends_what_is_pending)
{
	const struct speaker *speaker = variant->speaker;
	struct bus *bus = &self->bus;

	bus_answer(bus, 1, speaker->match, text_of("~5ms %s", speaker->head));
	submit(bus, 1, speaker->payload, 1);
	submit(bus, 1, speaker->payload, 2);
	while (bus_trace(bus).count == 0)
		sleep_ns(MS);
	sleep_ns(40 * MS);
	LINE_SET(bus, PROTOCOL, METERLINE_PROTOCOL_MODBUS_RTU);
	EXPECT_OUTCOME("reconfigured", next_result(bus, NULL));
	EXPECT_OUTCOME("reconfigured", next_result(bus, NULL));
	EXPECT_SAME(1, line_of(bus)->stats.requests);

	bus_device(bus, 1, 1);
	EXPECT_OUTCOME("ok 03020001", transact(bus, 1, READ_ONE));
	LINE_SET(bus, PROTOCOL, speaker->protocol);
	EXPECT_OUTCOME(speaker->outcome, ask(bus, speaker, 5 * MS, 0));
}

BUS_FIXTURE(line, 9600)

TEST_F(line, modbus_ascii_in_seven_bits)
{
	struct bus *bus = &self->bus;

	speak(bus, METERLINE_PROTOCOL_MODBUS_ASCII);
	LINE_SET(bus, DATA_BITS, 7);
	EXPECT_OUTCOME(modbus_ascii.outcome, ask(bus, &modbus_ascii, 5 * MS, 0));
	EXPECT_SAME(10, bus_trace(bus).frames[0].bits);
}

TEST_F(line, pc_master_keeps_100_ms_between_messages)
{
	struct bus *bus = &self->bus;
	struct trace trace;

	speak(bus, METERLINE_PROTOCOL_PC_MASTER);
	ask(bus, &pc_master, 5 * MS, 0);
	ask(bus, &pc_master, 5 * MS, 0);
	trace = bus_trace(bus);
	ASSERT_EQ(4U, trace.count);
	EXPECT_AT_LEAST(100 * MS, trace.frames[2].start - trace.frames[1].end);
	EXPECT_AT_MOST(100 * MS + JUST, trace.frames[2].start - trace.frames[1].end);
}

TEST_F(line, silence_ends_a_custom_ascii_reply)
{
	struct bus *bus = &self->bus;

	speak(bus, METERLINE_PROTOCOL_CUSTOM_ASCII);
	bus_answer(bus, 1, "'*1B0'", "~5ms ' 111.11\r' ~8ms ' 222.22\r'");
	bus_answer(bus, 1, "'*1B0'", "~5ms ' 111.11\r' ~12ms ' 222.22\r'");
	EXPECT_OUTCOME("ok ' 111.11\n 222.22'", transact(bus, 1, "'B0'"));
	EXPECT_OUTCOME("ok ' 111.11'", transact(bus, 1, "'B0'"));
}

TEST_F(line, a_late_reply_without_address_goes_to_no_other_meter)
{
	struct bus *bus = &self->bus;

	speak(bus, METERLINE_PROTOCOL_CUSTOM_ASCII);
	LINE_SET(bus, TIMEOUT, 100 * MS);
	bus_answer(bus, 1, "'*1B1'", "~150ms ' 111.11\r'");
	bus_answer(bus, 1, "'*2B1'", "~80ms ' 222.22\r'");
	submit(bus, 1, "'B1'", 1);
	submit(bus, 2, "'B1'", 2);
	EXPECT_OUTCOME("timeout", next_result(bus, NULL));
	EXPECT_OUTCOME("ok ' 222.22'", next_result(bus, NULL));
}

TEST_F(line, six_protocols_share_two_wires)
{
	static const struct {
		enum meterline_protocol protocol;
		const char *payload, *match, *reply, *outcome;
	} devices[] = {
		{ METERLINE_PROTOCOL_MODBUS_RTU, READ_ONE, "0103", "010302002a crc",
		  "ok 0302002a" },
		{ METERLINE_PROTOCOL_MODBUS_ASCII, READ_ONE, "':02'", "':0203020001F8\r\n'",
		  "ok 03020001" },
		{ METERLINE_PROTOCOL_RLC, "'TA$'", "'N3TA$'", "'03 INA         875\r\n'",
		  "ok 'INA         875'" },
		{ METERLINE_PROTOCOL_CUSTOM_ASCII, "'B1'", "'*4B1'", "' 999.99\r'",
		  "ok ' 999.99'" },
		{ METERLINE_PROTOCOL_PC_MASTER, "614d", "02100561", "", "ok" },
		{ METERLINE_PROTOCOL_DF1_HALF, "05", "100506", "1004", "ok" },
	};
	struct bus *bus = &self->bus;
	uint64_t ids[ARRAY_SIZE(devices)];
	struct trace trace;
	size_t i;

	for (i = 0; i < ARRAY_SIZE(devices); i++) {
		DEVICE_SET(bus, i + 1, PROTOCOL, devices[i].protocol);
		bus_answer(bus, 0, devices[i].match, text_of("~5ms %s", devices[i].reply));
		ids[i] = add_poll(bus, i + 1, devices[i].payload, SECOND);
	}
	sleep_ns(10 * SECOND);
	for (i = 0; i < ARRAY_SIZE(devices); i++) {
		const struct meterline_stats *stats = &device_of(bus, i + 1)->stats;

		EXPECT_NEAR(10, 1, stats->count[METERLINE_STATUS_OK]);
		EXPECT_NEAR(stats->requests, 1, stats->count[METERLINE_STATUS_OK]);
		EXPECT_OUTCOME(devices[i].outcome, poll_of(bus, ids[i])->result);
	}
	trace = bus_trace(bus);
	for (i = 1; i < trace.count; i++) {
		EXPECT_FALSE(trace.frames[i].collided);
		if (trace.frames[i].ours && trace.frames[i].head[0] == 1)
			EXPECT_AT_LEAST(bus->t35, trace.frames[i].start - trace.frames[i - 1].end);
	}
}

TEST_F(line, a_point_to_point_protocol_shares_nothing)
{
	struct meterline_settings settings = {};
	struct bus *bus = &self->bus;

	meterline_settings_set(&settings, METERLINE_A_SETTING_PROTOCOL, METERLINE_PROTOCOL_3964R);
	EXPECT_SAME(-EINVAL, meterline_device_set(bus->ml, bus->port, 1, &settings));
	EXPECT_CONTAINS("set it for the line", meterline_error(bus->ml));
	DEVICE_SET(bus, 1, PROTOCOL, METERLINE_PROTOCOL_RLC);
	EXPECT_SAME(-EINVAL, meterline_line_set(bus->ml, bus->port, &settings));
	EXPECT_CONTAINS("each device's protocol", meterline_error(bus->ml));
}

TEST_F(line, a_poll_rests_while_its_protocol_is_away)
{
	struct bus *bus = &self->bus;
	uint64_t id = add_poll(bus, 1, READ_ONE, 100 * MS);

	bus_device(bus, 1, 1);
	bus_answer(bus, 0, "':01'", "~5ms ':010302002AD0\r\n'");
	sleep_ns(SECOND);
	LINE_SET(bus, PROTOCOL, METERLINE_PROTOCOL_RLC);
	sleep_ns(100 * MS);
	bus_trace(bus);
	sleep_ns(3 * SECOND);
	EXPECT_SAME(0, bus_trace(bus).count);
	EXPECT_OUTCOME("other-protocol", poll_of(bus, id)->result);

	LINE_SET(bus, PROTOCOL, METERLINE_PROTOCOL_MODBUS_ASCII);
	sleep_ns(SECOND);
	EXPECT_OUTCOME("ok 0302002a", poll_of(bus, id)->result);
}

TEST_HARNESS_MAIN
