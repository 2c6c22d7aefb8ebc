// SPDX-License-Identifier: GPL-2.0-or-later
/* Listening lines, frame events and the tracepoint. */
#include <errno.h>

#include "suite.h"

#define EXCHANGE "~30ms 010300000001 crc ~10ms 010302002a crc"
#define NOBODY 65534

FIXTURE(watched)
{
	struct bus bus;
	struct meterline *monitor;
};

FIXTURE_VARIANT(watched)
{
	enum delivery delivery;
};

/* clang-format off */
FIXTURE_VARIANT_ADD(watched, unbatched) { UNBATCHED };
FIXTURE_VARIANT_ADD(watched, fifo) { FIFO_8 };
FIXTURE_VARIANT_ADD(watched, usb) { USB_16MS };
/* clang-format on */

static struct meterline *new_monitor(void)
{
	struct meterline *ml = meterline_new();

	MUST(ml, meterline_listen(ml, METERLINE_MCGRP_FRAMES));
	return ml;
}

FIXTURE_SETUP(watched)
{
	bus_open(&self->bus, 0, 9600);
	bus_hardware(&self->bus, delivery_hardware(variant->delivery));
	self->monitor = new_monitor();
	sleep_ns(100 * MS);
}

FIXTURE_TEARDOWN(watched)
{
	set_load(LOAD_IDLE);
	bus_close(&self->bus);
}

BUS_FIXTURE(plain, 9600)

/* The frames until a second of quiet: direction, kind, any status and the bytes of each. */
static const char *frames(struct meterline *monitor)
{
	static char all[2048];
	const struct meterline_event *event;
	size_t len = 0;

	all[0] = '\0';
	while (!meterline_next_event(monitor, 1000, &event)) {
		const struct meterline_frame *frame = event->frame;

		REQUIRE(event->type == METERLINE_EVENT_FRAME && len < sizeof(all));
		len += snprintf(
			&all[len], sizeof(all) - len, "%c %s %s%s|", frame->sent ? '>' : '<',
			meterline_frame_kind_name(frame->kind),
			frame->status ? text_of("%s:", meterline_status_name(frame->status)) : "",
			hex_of(frame->bytes, frame->len));
	}
	return all;
}

static size_t bytes_we_sent(const struct bus *bus)
{
	struct trace trace = bus_trace(bus);
	size_t sent = 0;

	for (size_t i = 0; i < trace.count; i++)
		sent += trace.frames[i].ours ? trace.frames[i].len : 0;
	return sent;
}

TEST_F(watched, frames_of_an_exchange_have_their_true_times)
{
	struct bus *bus = &self->bus;

	bus_answer(bus, 0, "0103", "~10ms 010302002a crc");
	for (int round = 0; round < 4; round++) {
		struct trace trace;

		EXPECT_OUTCOME("ok 0302002a", transact(bus, 1, READ_ONE));
		trace = bus_trace(bus);
		ASSERT_EQ(2, trace.count);
		for (size_t i = 0; i < trace.count; i++) {
			const struct meterline_frame *frame = next_event(self->monitor)->frame;

			EXPECT_SAME(trace.frames[i].ours, frame->sent);
			EXPECT_SAME(1, frame->unit);
			EXPECT_STREQ(i ? "0302002a" : READ_ONE,
				     hex_of(frame->payload, frame->payload_len));
			EXPECT_NEAR(trace.frames[i].start, frame->uncertainty, frame->start);
			EXPECT_NEAR(trace.frames[i].end, frame->uncertainty, frame->end);
			if (round && variant->delivery == UNBATCHED)
				FIGURE(EXPECT_AT_MOST(bus->char_ns, frame->uncertainty));
		}
	}
}

TEST_F(watched, a_fault_is_shown_and_then_the_verdict)
{
	struct bus *bus = &self->bus;

	LINE_SET(bus, RETRIES, 0);
	LINE_SET(bus, TIMEOUT, 100 * MS);
	bus_answer(bus, 1, "0103", "~10ms 010302002a0000");
	EXPECT_OUTCOME("checksum", transact(bus, 1, READ_ONE));
	EXPECT_OUTCOME("timeout", transact(bus, 1, READ_ONE));
	EXPECT_STREQ("> request 010300000001840a|< noise checksum:010302002a0000|< note checksum:|"
		     "> request 010300000001840a|< note timeout:|",
		     frames(self->monitor));
}

TEST_F(watched, a_listener_follows_another_master_under_load)
{
	struct bus *bus = &self->bus;
	struct trace trace;

	LINE_SET(bus, LISTEN, 1);
	set_load(LOAD_REALTIME);
	bus_play(bus, 9, EXCHANGE);
	sleep_ns(700 * MS);
	set_load(LOAD_IDLE);
	trace = bus_trace(bus);
	ASSERT_EQ(20, trace.count);

	for (size_t i = 0; i < trace.count; i += 2) {
		const struct meterline_message *message = next_message(bus, 0);
		const struct meterline_result *result;

		ASSERT_NE(NULL, message);
		result = message->result;
		EXPECT_FALSE(trace.frames[i].ours);
		EXPECT_STREQ(READ_ONE, hex_of(message->request->data, message->request->len));
		EXPECT_OUTCOME("ok 0302002a", result);
		EXPECT_NEAR(trace.frames[i].start, result->uncertainty, result->tx_start);
		EXPECT_NEAR(trace.frames[i + 1].end, result->uncertainty, result->rx_end);
	}
	EXPECT_SAME(METERLINE_DEVICE_STATE_ONLINE, device_of(bus, 1)->state);
	EXPECT_SAME(10, device_of(bus, 1)->stats.count[METERLINE_STATUS_OK]);
	if (variant->delivery == UNBATCHED)
		EXPECT_NEAR(10 * MS, MS, device_of(bus, 1)->latency_mean);
}

TEST_F(plain, an_echo_is_no_frame)
{
	struct meterline *monitor = new_monitor();
	struct bus *bus = &self->bus;

	bus_hardware(bus, (struct bussim_port_config){ .echo = true });
	LINE_SET(bus, ECHO, 1);
	bus_answer(bus, 0, "0106", "~10ms 010600010003 crc");
	EXPECT_OUTCOME("ok 0600010003", transact(bus, 1, "0600010003"));
	EXPECT_STREQ("> request 010600010003980b|< reply 010600010003980b|", frames(monitor));
}

TEST_F(plain, each_protocol_of_a_mixed_bus_is_cut_as_its_own)
{
	struct meterline *monitor = new_monitor();
	struct bus *bus = &self->bus;

	DEVICE_SET(bus, 2, PROTOCOL, METERLINE_PROTOCOL_CUSTOM_ASCII);
	bus_answer(bus, 0, "0103", "~10ms 010302002a crc");
	bus_answer(bus, 0, "'*2B1'", "~10ms '+1.' 0d");
	submit(bus, 2, "'B1'", 0);
	submit(bus, 1, READ_ONE, 0);
	EXPECT_STREQ("> request 2a3242310d|< reply 2b312e0d|"
		     "> request 010300000001840a|< reply 010302002a399b|",
		     frames(monitor));
}

static void use_four_wires(struct bus *bus, unsigned int protocol)
{
	bus_hardware(bus, (struct bussim_port_config){ .four_wire = true });
	LINE_SET(bus, SEQUENCE, 0x1234);
	LINE_SET(bus, PROTOCOL, protocol);
	sleep_ns(100 * MS);
}

TEST_F(plain, a_3964r_block_and_its_signals)
{
	struct bus *bus = &self->bus;
	struct meterline *monitor;

	use_four_wires(bus, METERLINE_PROTOCOL_3964R);
	monitor = new_monitor();
	bus_answer(bus, 0, "02", "~2ms 10");
	bus_answer(bus, 0, "3031", "~2ms 10");
	EXPECT_OUTCOME("ok", transact(bus, 0, "303132"));
	EXPECT_STREQ("> control 02|< control 10|> data 303132100320|< control 10|",
		     frames(monitor));
}

TEST_F(plain, a_df1_message_that_went_out_in_pieces_is_one_frame)
{
	struct bus *bus = &self->bus;
	struct meterline *monitor;

	use_four_wires(bus, METERLINE_PROTOCOL_DF1_FULL);
	monitor = new_monitor();
	bus_answer(bus, 0, "1002", "~2ms 1006 ~5ms 1002 000146003412ee 1003 85");
	EXPECT_OUTCOME("ok 000146003412ee", transact(bus, 0, "01000600000003"));
	EXPECT_STREQ("> request 1002010006003412031003b0|< control 1006|"
		     "< reply 1002000146003412ee100385|> control 1006|",
		     frames(monitor));
}

TEST_F(plain, a_listener_sends_nothing_in_any_protocol)
{
	struct bus *bus = &self->bus;

	LINE_SET(bus, LISTEN, 1);
	LINE_SET(bus, HANDSHAKE, METERLINE_HANDSHAKE_XON_XOFF);
	for (unsigned int protocol = 0; protocol <= METERLINE_PROTOCOL_MAX; protocol++) {
		LINE_SET(bus, PROTOCOL, protocol);
		bus_play(bus, 0, "02 ~10ms 1005 ~10ms 1002 08090600020403 1003 e0 x20");
		sleep_ns(2 * SECOND);
		LINE_SET(bus, SPEED, 9600);
		EXPECT_SAME(0, bytes_we_sent(bus));
	}
}

TEST_F(plain, polls_rest_and_requests_are_refused_while_it_listens)
{
	struct meterline_request request = request_of(1, READ_ONE);
	struct bus *bus = &self->bus;
	uint64_t id;

	bus_device(bus, 1, 1);
	id = add_poll(bus, 1, READ_ONE, 100 * MS);
	submit(bus, 2, READ_ONE, 0);
	sleep_ns(300 * MS);
	LINE_SET(bus, LISTEN, 1);
	bus_trace(bus);

	EXPECT_OUTCOME("listening", next_result(bus, NULL));
	EXPECT_EQ(-EINVAL, meterline_submit(bus->ml, bus->port, &request, 0));
	EXPECT_CONTAINS("only listens", meterline_error(bus->ml));
	sleep_ns(3 * SECOND);
	EXPECT_OUTCOME("listening", poll_of(bus, id)->result);
	EXPECT_SAME(0, bytes_we_sent(bus));

	LINE_SET(bus, LISTEN, 0);
	sleep_ns(300 * MS);
	EXPECT_SAME(METERLINE_STATUS_OK, poll_of(bus, id)->result->status);
}

TEST_F(plain, an_overheard_device_goes_offline_and_the_line_to_sleep)
{
	struct bus *bus = &self->bus;
	struct thread_use before;
	const char *output;

	LINE_SET(bus, LISTEN, 1);
	bus_play(bus, 0, EXCHANGE);
	sleep_ns(100 * MS);
	bus_play(bus, 2, "~100ms 010300000001 crc");
	sleep_ns(3 * SECOND);
	EXPECT_SAME(METERLINE_DEVICE_STATE_OFFLINE, device_of(bus, 1)->state);
	EXPECT_SAME(3, LINE_COUNT(bus, TIMEOUT));

	before = thread_use(bus);
	sleep_ns(10 * SECOND);
	EXPECT_SAME(before.wakeups, thread_use(bus).wakeups);

	EXPECT_EQ(0, run_command("meterctl receive ttySIM0 count 2", &output));
	EXPECT_CONTAINS("unit 1 0300000001 ok", output);
	EXPECT_CONTAINS("unit 1 0300000001 timeout", output);
}

TEST_F(plain, frames_need_privilege)
{
	struct meterline *ml;

	ASSERT_EQ(0, seteuid(NOBODY));
	ml = meterline_new();
	EXPECT_EQ(-EPERM, meterline_listen(ml, METERLINE_MCGRP_FRAMES));
	ASSERT_EQ(0, seteuid(0));
}

TEST_F(plain, the_tracer_has_the_same_frames)
{
	const char *output;

	ASSERT_EQ(0,
		  run_command("mount -t tracefs none /sys/kernel/tracing; cd /sys/kernel/tracing;"
			      "echo 1 >events/meterline/enable",
			      &output));
	bus_answer(&self->bus, 0, "0103", "~10ms 010302002a crc");
	transact(&self->bus, 1, READ_ONE);
	ASSERT_EQ(0, run_command("cd /sys/kernel/tracing; echo 0 >events/meterline/enable;"
				 "grep meterline_frame trace",
				 &output));
	EXPECT_CONTAINS("ttySIM0 seq=1 tx request unit=1 ", output);
	EXPECT_CONTAINS("bytes=010300000001840a", output);
	EXPECT_CONTAINS("ttySIM0 seq=2 rx reply unit=1 ", output);
}

TEST_HARNESS_MAIN
