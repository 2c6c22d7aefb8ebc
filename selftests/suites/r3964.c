// SPDX-License-Identifier: GPL-2.0-or-later
/* 3964, 3964R and RK 512 on four simulated wires: each timer at its limit, and both directions. */
#include "suite.h"
#include "transcript.h"

#define ZVZ (220 * MS)
#define BLOCK_WAIT (4 * SECOND)
#define BUFFER_WAIT (400 * MS)
#define MONITORING (5 * SECOND)
/* The block wait, and one more acknowledgement delay than there are connection attempts */
#define PATIENCE (18 * SECOND)

#define DATA "303132"
#define BLOCK "303132100320"

static void open_link(struct bus *bus, enum meterline_protocol protocol)
{
	bus_open_for(bus, protocol, true);
	REQUIRE(strcmp(bus_said(bus), ">15") == 0);
}

/* The partner takes the next block that begins with @start. */
static void accept_block(struct bus *bus, const char *start, const char *then)
{
	bus_answer(bus, 1, "02", "~1c 10");
	bus_answer(bus, 1, start, text_of("~1c 10 %s", then));
}

/* The partner sends @block after our next DLE, and takes the DLE for that. */
static void follow_dle(struct bus *bus, const char *block)
{
	bus_answer(bus, 1, "10", block);
	bus_answer(bus, 1, "10", "");
}

static void send_block(struct bus *bus, const char *block)
{
	follow_dle(bus, block);
	bus_play(bus, 0, "02");
}

FIXTURE(sender)
{
	struct bus bus;
};

FIXTURE_VARIANT(sender)
{
	enum meterline_protocol protocol;
	const char *block;
	int64_t qvz;
};

FIXTURE_VARIANT_ADD(sender, 3964){ METERLINE_PROTOCOL_3964, "3031321003", 550 * MS };
FIXTURE_VARIANT_ADD(sender, 3964r){ METERLINE_PROTOCOL_3964R, BLOCK, 2 * SECOND };

FIXTURE_SETUP(sender)
{
	open_link(&self->bus, variant->protocol);
}

FIXTURE_TEARDOWN(sender)
{
	bus_close(&self->bus);
}

TEST_F(sender, block_is_sent_and_stamped)
{
	struct meterline_result result;
	struct transcript wire;

	accept_block(&self->bus, DATA, "");
	result = *transact(&self->bus, 0, DATA);
	wire = bus_transcript(&self->bus);
	EXPECT_OUTCOME("ok", &result);
	EXPECT_STREQ(text_of(">02 <10 >%s <10", variant->block), wire.text);
	EXPECT_NEAR(wire.turns[0].start, result.uncertainty, result.tx_start);
	EXPECT_NEAR(wire.turns[3].start, result.uncertainty, result.rx_start);
	EXPECT_NEAR(wire.turns[3].end, result.uncertainty, result.rx_end);
}

TEST_F(sender, acknowledgement_delay_after_stx)
{
	struct transcript wire;

	LINE_SET(&self->bus, CONNECT_ATTEMPTS, 1);
	bus_answer(&self->bus, 0, DATA, "10");
	bus_answer(&self->bus, 1, "02", after(variant->qvz - EDGE, "10"));
	EXPECT_OUTCOME("ok", transact(&self->bus, 0, DATA));
	bus_transcript(&self->bus);

	bus_answer(&self->bus, 1, "02", after(variant->qvz + EDGE, "10"));
	EXPECT_OUTCOME("timeout", transact(&self->bus, 0, DATA));
	wire = bus_transcript(&self->bus);
	EXPECT_STREQ(">02 >15 <10", wire.text);
	EXPECT_EXPIRY(variant->qvz, silence_before(&wire, 1));
}

TEST_F(sender, acknowledgement_delay_after_the_block)
{
	LINE_SET(&self->bus, SEND_ATTEMPTS, 1);
	bus_answer(&self->bus, 0, "02", "10");
	bus_answer(&self->bus, 1, DATA, after(variant->qvz - EDGE, "10"));
	EXPECT_OUTCOME("ok", transact(&self->bus, 0, DATA));
	bus_answer(&self->bus, 1, DATA, after(variant->qvz + EDGE, "10"));
	EXPECT_OUTCOME("timeout", transact(&self->bus, 0, DATA));
}

TEST_F(sender, six_attempts_of_each_kind)
{
	bus_answer(&self->bus, 6, "02", "15");
	EXPECT_OUTCOME("nak", transact(&self->bus, 0, DATA));
	EXPECT_STREQ(">02 <15 >02 <15 >02 <15 >02 <15 >02 <15 >02 <15 >15", bus_said(&self->bus));

	bus_answer(&self->bus, 0, "02", "10");
	bus_answer(&self->bus, 0, DATA, "15");
	EXPECT_OUTCOME("nak", transact(&self->bus, 0, DATA));
	EXPECT_SAME(6 * 4 + 1, bus_transcript(&self->bus).count);
	EXPECT_SAME(10, LINE_COUNT(&self->bus, RESENT));
}

FIXTURE(blocks)
{
	struct bus bus;
};

FIXTURE_SETUP(blocks)
{
	open_link(&self->bus, METERLINE_PROTOCOL_3964R);
}

FIXTURE_TEARDOWN(blocks)
{
	bus_close(&self->bus);
}

TEST_F(blocks, unsolicited_block_is_a_stamped_message)
{
	const struct meterline_message *message;
	struct transcript wire;

	send_block(&self->bus, "01101002 1003 10");
	wire = bus_transcript(&self->bus);
	EXPECT_STREQ("<02 >10 <01101002100310 >10", wire.text);
	message = next_message(&self->bus, 0);
	ASSERT_NE(NULL, message);
	EXPECT_OUTCOME("ok 011002", message->result);
	EXPECT_SAME(METERLINE_PROTOCOL_3964R, message->protocol);
	EXPECT_NEAR(wire.turns[0].start, message->result->uncertainty, message->result->rx_start);
	EXPECT_NEAR(wire.turns[2].end, message->result->uncertainty, message->result->rx_end);
	EXPECT_SAME(METERLINE_DEVICE_STATE_ONLINE, device_of(&self->bus, 0)->state);
}

TEST_F(blocks, character_delay)
{
	static const char *const halves[][2] = {
		{ "", BLOCK },
		{ "30", "3132100320" },
		{ "30313210", "0320" },
		{ "3031321003", "20" },
	};
	struct transcript wire;

	for (size_t i = 0; i < ARRAY_SIZE(halves); i++) {
		send_block(&self->bus,
			   text_of("%s %s", halves[i][0], after(ZVZ - EDGE, halves[i][1])));
		EXPECT_STREQ("0 " DATA, message_of(&self->bus));
		bus_transcript(&self->bus);

		bus_answer(&self->bus, 1, "10",
			   text_of("%s %s", halves[i][0], after(ZVZ + EDGE, halves[i][1])));
		bus_play(&self->bus, 0, "02");
		EXPECT_STREQ("none", message_of(&self->bus));
		EXPECT_SAME(i + 1, LINE_COUNT(&self->bus, GAP));
		wire = bus_transcript(&self->bus);
		EXPECT_EXPIRY(ZVZ, silence_before(&wire, i ? 3 : 2));
	}
}

TEST_F(blocks, junk_is_answered_after_the_character_delay)
{
	struct transcript wire;

	bus_play(&self->bus, 0, text_of("55 %s", after(ZVZ - EDGE, "02")));
	sleep_ns(SECOND);
	wire = bus_transcript(&self->bus);
	EXPECT_STREQ("<55 <02 >15", wire.text);
	EXPECT_EXPIRY(ZVZ, silence_before(&wire, 2));

	bus_play(&self->bus, 0, text_of("55 %s", after(ZVZ + EDGE, "55")));
	sleep_ns(SECOND);
	EXPECT_STREQ("<55 >15 <55 >15", bus_said(&self->bus));
}

TEST_F(blocks, interrupted_block_is_cut_and_sent_again)
{
	struct transcript wire;

	bus_answer(&self->bus, 1, "02", "10 ~5c 55");
	bus_answer(&self->bus, 1, "00", "");
	accept_block(&self->bus, "00", "");
	EXPECT_OUTCOME("ok", transact(&self->bus, 0, "x200"));
	wire = bus_transcript(&self->bus);
	ASSERT_EQ(9, wire.count);
	EXPECT_AT_MOST(30 * self->bus.char_ns, wire.turns[4].end - wire.turns[2].start);
	EXPECT_CONTAINS(" >1502 <10 >000102", wire.text);
	EXPECT_EXPIRY(ZVZ, silence_before(&wire, 5));
}

TEST_F(blocks, block_wait_time)
{
	for (int late = 0; late < 2; late++) {
		bus_answer(&self->bus, 1, "10", "303132 1003 21");
		bus_answer(&self->bus, 1, "15", after(BLOCK_WAIT + (late ? EDGE : -EDGE), "02"));
		send_block(&self->bus, BLOCK);
		sleep_ns(BLOCK_WAIT);
		EXPECT_STREQ("0 " DATA, message_of(&self->bus));
		EXPECT_STREQ("<02 >10 <303132100321 >15 <02 >10 <" BLOCK " >10",
			     bus_said(&self->bus));
		EXPECT_SAME(late, LINE_COUNT(&self->bus, UNREPEATED));
	}
}

TEST_F(blocks, pause_follows_a_refusal_and_the_partners_block)
{
	struct transcript wire;

	LINE_SET(&self->bus, PAUSE, 100 * MS);
	bus_answer(&self->bus, 1, "02", "10");
	bus_answer(&self->bus, 1, DATA, "15");
	bus_answer(&self->bus, 1, "02", "02");
	follow_dle(&self->bus, BLOCK);
	accept_block(&self->bus, DATA, "");
	EXPECT_OUTCOME("ok", transact(&self->bus, 0, DATA));
	wire = bus_transcript(&self->bus);
	ASSERT_STREQ(">02 <10 >" BLOCK " <15 >02 <02 >10 <" BLOCK " >10 >02 <10 >" BLOCK " <10",
		     wire.text);
	EXPECT_EXPIRY(100 * MS, silence_before(&wire, 4));
	EXPECT_EXPIRY(100 * MS, silence_before(&wire, 9));
}

/* The line is free again one character delay after the last of the junk. */
TEST_F(blocks, request_waits_for_a_busy_line)
{
	LINE_SET(&self->bus, CHAR_TIMEOUT, 10 * SECOND);
	accept_block(&self->bus, DATA, "");
	bus_answer(&self->bus, 1, "1502", "~1c 10");
	for (int late = 0; late < 2; late++) {
		int64_t free_at;

		bus_play(&self->bus, 0, "55");
		sleep_ns(10 * MS);
		free_at = now_ns() + PATIENCE + (late ? EDGE : -EDGE);
		submit(&self->bus, 0, DATA, 0);
		bus_play_at(&self->bus, free_at - 10 * SECOND - self->bus.char_ns, "55");
		EXPECT_OUTCOME(late ? "babble" : "ok", next_result(&self->bus, NULL));
	}
}

/* Have the partner send @block until no more messages can be kept. */
static void fill_inbox(struct bus *bus, const char *block)
{
	for (int i = 0; i < METERLINE_MAX_MESSAGES; i++) {
		send_block(bus, block);
		bus_transcript(bus);
	}
	REQUIRE(line_of(bus)->waiting == METERLINE_MAX_MESSAGES);
}

TEST_F(blocks, buffer_wait_time)
{
	struct transcript wire;

	fill_inbox(&self->bus, BLOCK);
	/* Subscribing is not to be part of the time. */
	ASSERT_LE(0, meterline_message_fd(self->bus.ml));
	send_block(&self->bus, "11 1003 02");
	sleep_ns(self->bus.char_ns + BUFFER_WAIT - EDGE);
	EXPECT_STREQ("0 " DATA, message_of(&self->bus));
	wire = bus_transcript(&self->bus);
	EXPECT_STREQ("<02 >10 <11100302 >10", wire.text);
	EXPECT_NEAR(BUFFER_WAIT, EDGE, silence_before(&wire, 1));

	bus_play(&self->bus, 0, "02");
	sleep_ns(self->bus.char_ns + BUFFER_WAIT + EDGE);
	EXPECT_STREQ("0 " DATA, message_of(&self->bus));
	wire = bus_transcript(&self->bus);
	EXPECT_STREQ("<02 >15", wire.text);
	EXPECT_EXPIRY(BUFFER_WAIT, silence_before(&wire, 1));
	EXPECT_SAME(1, LINE_COUNT(&self->bus, NO_ROOM));

	for (int i = 2; i < METERLINE_MAX_MESSAGES; i++)
		EXPECT_STREQ("0 " DATA, message_of(&self->bus));
	EXPECT_STREQ("0 11", message_of(&self->bus));
}

/* An even count of one byte leaves the BCC at 13. */
TEST_F(blocks, oversize_block_is_refused)
{
	char bytes[2 * METERLINE_MAX_PAYLOAD + 1] = "";

	memset(bytes, '5', sizeof(bytes) - 1);
	send_block(&self->bus, text_of("%s 1003 13", bytes));
	EXPECT_STREQ(text_of("0 %s", bytes), message_of(&self->bus));
	bus_transcript(&self->bus);

	bus_answer(&self->bus, 1, "15", "15");
	send_block(&self->bus, text_of("%s 55 1003 46", bytes));
	EXPECT_STREQ("none", message_of(&self->bus));
	EXPECT_SAME(1, LINE_COUNT(&self->bus, OVERSIZE));
	/* The partner answers a NAK by giving up, so that was one. */
	EXPECT_SAME(1, LINE_COUNT(&self->bus, UNREPEATED));
}

TEST_F(blocks, break_ends_a_block_in_silence)
{
	bus_answer(&self->bus, 1, "10", "3031 00 !break");
	bus_play(&self->bus, 0, "02");
	EXPECT_STREQ("none", message_of(&self->bus));
	EXPECT_STREQ("<02 >10 <303100", bus_said(&self->bus));
	EXPECT_SAME(1, LINE_COUNT(&self->bus, FRAMING));
}

TEST_F(blocks, start_conflict_at_both_priorities)
{
	bus_answer(&self->bus, 1, "02", "02");
	follow_dle(&self->bus, BLOCK);
	accept_block(&self->bus, "01", "");
	EXPECT_OUTCOME("ok", transact(&self->bus, 0, "011002"));
	EXPECT_STREQ(">02 <02 >10 <" BLOCK " >1002 <10 >01101002100310 <10", bus_said(&self->bus));
	EXPECT_STREQ("0 " DATA, message_of(&self->bus));

	LINE_SET(&self->bus, PRIORITY, METERLINE_LINK_PRIORITY_HIGH);
	bus_answer(&self->bus, 1, "02", "02 ~5c 10");
	bus_answer(&self->bus, 1, DATA, "10");
	EXPECT_OUTCOME("ok", transact(&self->bus, 0, DATA));
	EXPECT_STREQ(">02 <02 <10 >" BLOCK " <10", bus_said(&self->bus));
	EXPECT_SAME(2, LINE_COUNT(&self->bus, CONFLICT));
}

TEST_F(blocks, change_of_protocol_ends_the_request_and_the_block)
{
	bus_answer(&self->bus, 1, "02", "02");
	bus_answer(&self->bus, 1, "10", "3031");
	submit(&self->bus, 0, DATA, 0);
	sleep_ns(50 * MS);
	LINE_SET(&self->bus, PROTOCOL, METERLINE_PROTOCOL_3964);
	EXPECT_OUTCOME("reconfigured", next_result(&self->bus, NULL));
	EXPECT_STREQ(">02 <02 >10 <3031 >15", bus_said(&self->bus));
	send_block(&self->bus, "32 1003");
	EXPECT_STREQ("0 32", message_of(&self->bus));
}

#define SEND_JOB "000041440a010002ffff12345678"
#define SEND_BLOCK SEND_JOB "100317"
#define FETCH_JOB "00004544050a0002ffff"
#define FETCH_BLOCK FETCH_JOB "10031f"
#define FETCHED "00000000abcd0102"
#define FETCHED_BLOCK FETCHED "100376"

FIXTURE(rk512)
{
	struct bus bus;
};

FIXTURE_SETUP(rk512)
{
	open_link(&self->bus, METERLINE_PROTOCOL_RK512);
	bus_answer(&self->bus, 0, "02", "~1c 10");
	bus_answer(&self->bus, 0, "00", "~1c 10");
	bus_answer(&self->bus, 0, "ff", "~1c 10");
}

FIXTURE_TEARDOWN(rk512)
{
	bus_close(&self->bus);
}

static void listen_for_commands(struct bus *bus)
{
	REQUIRE(!next_message(bus, 0));
}

TEST_F(rk512, monitoring_time)
{
	struct transcript wire;

	for (int late = 0; late < 2; late++) {
		submit(&self->bus, 0, FETCH_JOB, 0);
		wire = bus_transcript(&self->bus);
		ASSERT_STREQ(">02 <10 >" FETCH_BLOCK " <10", wire.text);
		follow_dle(&self->bus, FETCHED_BLOCK);
		bus_play_at(&self->bus, wire.turns[3].end + MONITORING + (late ? EDGE : -EDGE),
			    "02");
		EXPECT_OUTCOME(late ? "timeout" : "ok " FETCHED, next_result(&self->bus, NULL));
		EXPECT_STREQ("<02 >10 <" FETCHED_BLOCK " >10", bus_said(&self->bus));
		EXPECT_SAME(late, LINE_COUNT(&self->bus, LATE));
	}
}

TEST_F(rk512, guard_follows_the_monitoring_time)
{
	struct transcript wire;

	for (int i = 0; i < 2; i++)
		submit(&self->bus, 0, FETCH_JOB, 0);
	for (int i = 0; i < 2; i++)
		EXPECT_OUTCOME("timeout", next_result(&self->bus, NULL));
	wire = bus_transcript(&self->bus);
	ASSERT_EQ(8, wire.count);
	EXPECT_EXPIRY(2 * MONITORING, silence_before(&wire, 4));
}

/* A new speed is first tried with an empty request, which must not reach the wire. */
TEST_F(rk512, new_speed_is_tried_in_silence)
{
	LINE_SET(&self->bus, SPEED, 38400);
	EXPECT_STREQ("", bus_said(&self->bus));
	EXPECT_SAME(3 * SECOND, line_of(&self->bus)->settings.value[METERLINE_A_SETTING_TIMEOUT]);
}

/* What we send after the partner's command. */
static const char *reaction_to(struct bus *bus, const char *block)
{
	struct transcript wire;
	const char *reaction;

	send_block(bus, block);
	sleep_ns((int64_t)strlen(block) / 2 * bus->char_ns);
	wire = bus_transcript(bus);
	reaction = strstr(wire.text, ">1002 <10 >");
	return text_of("%s", reaction ? reaction + strlen(">1002 <10 >") : wire.text);
}

TEST_F(rk512, partners_send_needs_a_listener_with_room)
{
	EXPECT_STREQ("0000002a100339 <10", reaction_to(&self->bus, SEND_BLOCK));
	EXPECT_STREQ("0000002a100339 <10", reaction_to(&self->bus, FETCH_BLOCK));
	listen_for_commands(&self->bus);
	EXPECT_STREQ("00000000100313 <10", reaction_to(&self->bus, SEND_BLOCK));
	EXPECT_STREQ("0 " SEND_JOB, message_of(&self->bus));

	fill_inbox(&self->bus, SEND_BLOCK);
	EXPECT_STREQ("00000032100321 <10", reaction_to(&self->bus, SEND_BLOCK));
	EXPECT_SAME(3, LINE_COUNT(&self->bus, NO_ROOM));

	meterline_free(self->bus.ml);
	self->bus.ml = meterline_new();
	sleep_ns(10 * MS);
	EXPECT_STREQ("0000002a100339 <10", reaction_to(&self->bus, SEND_BLOCK));
}

TEST_F(rk512, listener_has_half_the_monitoring_time_for_a_fetch)
{
	struct transcript wire;

	listen_for_commands(&self->bus);
	for (int late = 0; late < 2; late++) {
		send_block(&self->bus, FETCH_BLOCK);
		EXPECT_STREQ("0 " FETCH_JOB, message_of(&self->bus));
		wire = bus_transcript(&self->bus);
		sleep_ns(wire.turns[2].end + MONITORING / 2 + (late ? EDGE : -EDGE) - now_ns());
		EXPECT_OUTCOME(late ? "late" : "ok", transact(&self->bus, 0, FETCHED));
		EXPECT_STREQ(late ? ">02 <10 >0000000a100319 <10" :
				    ">02 <10 >" FETCHED_BLOCK " <10",
			     bus_said(&self->bus));
	}
}

/* Until then, the listener's answer to the first could be taken for the second's. */
TEST_F(rk512, unanswered_fetch_holds_the_next_off_for_the_monitoring_time)
{
	listen_for_commands(&self->bus);
	for (int late = 0; late < 2; late++) {
		struct transcript wire;
		int64_t time;

		send_block(&self->bus, FETCH_BLOCK);
		EXPECT_STREQ("0 " FETCH_JOB, message_of(&self->bus));
		wire = bus_transcript(&self->bus);
		time = wire.turns[0].start + 3 * MONITORING / 2 + (late ? EDGE : -EDGE);
		sleep_ns(MONITORING);
		follow_dle(&self->bus, FETCH_BLOCK);
		bus_play_at(&self->bus, time, "02");
		EXPECT_STREQ(late ? "0 " FETCH_JOB : "none", message_of(&self->bus));
		bus_transcript(&self->bus);
	}
}

/* The 128 bytes cancel out in the BCC. */
TEST_F(rk512, continuation_has_the_monitoring_time)
{
	char piece[2 * 128 + 1] = "";
	struct transcript wire;

	memset(piece, '5', sizeof(piece) - 1);
	listen_for_commands(&self->bus);
	for (int late = 0; late < 2; late++) {
		send_block(&self->bus, text_of("000041440a000041ffff %s 1003 5d", piece));
		sleep_ns(200 * MS);
		wire = bus_transcript(&self->bus);
		follow_dle(&self->bus, "ff004144a0a1 1003 e8");
		bus_play_at(&self->bus, wire.turns[2].end + MONITORING + (late ? EDGE : -EDGE),
			    "02");
		EXPECT_STREQ(late ? "none" : text_of("0 000041440a000041ffff%sa0a1", piece),
			     message_of(&self->bus));
		wire = bus_transcript(&self->bus);
		EXPECT_CONTAINS(late ? ">ff0000361003da" : ">ff0000001003ec", wire.text);
	}
}

FIXTURE(two_lines)
{
	struct bus bus, partner;
};

FIXTURE_VARIANT(two_lines)
{
	enum delivery delivery;
};

FIXTURE_VARIANT_ADD(two_lines, unbatched){ UNBATCHED };
FIXTURE_VARIANT_ADD(two_lines, fifo){ FIFO_8 };
FIXTURE_VARIANT_ADD(two_lines, usb){ USB_16MS };

FIXTURE_SETUP(two_lines)
{
	struct bussim_port_config config = delivery_hardware(variant->delivery);

	bus_open(&self->bus, 0, 38400);
	bus_open_partner(&self->partner, &self->bus);
	config.four_wire = true;
	for (config.port = 0; config.port < 2; config.port++)
		bus_hardware(&self->bus, config);
	LINE_SET(&self->partner, PRIORITY, METERLINE_LINK_PRIORITY_HIGH);
}

FIXTURE_TEARDOWN(two_lines)
{
	bus_close(&self->partner);
	bus_close(&self->bus);
}

static void speak(struct bus *bus, struct bus *partner, enum meterline_protocol protocol)
{
	LINE_SET(bus, PROTOCOL, protocol);
	LINE_SET(partner, PROTOCOL, protocol);
	sleep_ns(100 * MS);
}

TEST_F(two_lines, blocks_cross_and_each_arrives_once)
{
	struct bus *ends[] = { &self->bus, &self->partner };

	speak(ends[0], ends[1], METERLINE_PROTOCOL_3964R);
	for (int i = 0; i < 20; i++)
		submit(ends[i % 2], 0, text_of("%02x 1003 02", i), 0);
	for (int i = 0; i < 20; i++) {
		EXPECT_OUTCOME("ok", next_result(ends[i % 2], NULL));
		EXPECT_STREQ(text_of("0 %02x100302", i), message_of(ends[!(i % 2)]));
	}
	/* It takes both threads to be on time. */
	FIGURE(EXPECT_AT_LEAST(1, LINE_COUNT(ends[0], CONFLICT)));
	for (int i = 0; i < 2; i++) {
		EXPECT_SAME(10, LINE_COUNT(ends[i], MESSAGE));
		EXPECT_SAME(0, LINE_COUNT(ends[i], RESENT));
	}
}

static bool is_payload(const struct meterline_result *result, const char *payload)
{
	struct meterline_request expected = request_of(0, payload);

	return result->reply_len == expected.len &&
	       memcmp(result->reply, expected.data, expected.len) == 0;
}

TEST_F(two_lines, longest_jobs_in_both_directions)
{
	struct bus *ends[] = { &self->bus, &self->partner };
	const struct meterline_message *message;

	speak(ends[0], ends[1], METERLINE_PROTOCOL_RK512);
	for (int i = 0; i < 2; i++) {
		struct bus *active = ends[i], *passive = ends[!i];

		listen_for_commands(passive);
		EXPECT_OUTCOME("ok 00000000", transact(active, 0, "000041440a0000fbffff x502"));
		message = next_message(passive, 0);
		EXPECT_TRUE(message && is_payload(message->result, "000041440a0000fbffff x502"));

		submit(active, 0, "000045440a0000feffff", 0);
		EXPECT_STREQ("0 000045440a0000feffff", message_of(passive));
		EXPECT_OUTCOME("ok", transact(passive, 0, "00000000 x508"));
		EXPECT_TRUE(is_payload(next_result(active, NULL), "00000000 x508"));
	}
}

TEST_HARNESS_MAIN
