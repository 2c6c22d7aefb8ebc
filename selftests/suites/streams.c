// SPDX-License-Identifier: GPL-2.0-or-later
/* Instruments that send by themselves: stamps, timers, handshakes, and the inbox. */
#include <errno.h>
#include <sys/ioctl.h>

#include "suite.h"

#define READING "' 999.99A\r\n'"

BUS_FIXTURE(stream, 9600)

static void expect_readings(struct bus *bus)
{
	bus_hardware(bus, (struct bussim_port_config){ .four_wire = true });
	LINE_SET(bus, BATCH, 1);
	LINE_SET(bus, CONTINUOUS, 1);
	LINE_SET(bus, PROTOCOL, METERLINE_PROTOCOL_CUSTOM_ASCII);
	sleep_ns(100 * MS);
}

static void expect_reports(struct bus *bus)
{
	bus_hardware(bus, (struct bussim_port_config){ .four_wire = true });
	LINE_SET(bus, BATCH, 1);
	LINE_SET(bus, PROTOCOL, METERLINE_PROTOCOL_PRINTER);
}

/* The messages that @text gives, each followed by "|". Brackets mark a first and a last. */
static const char *hear(struct bus *bus, const char *text)
{
	const struct meterline_message *message;
	const char *all = "";

	bus_play(bus, 0, text);
	while ((message = next_message(bus, 3000))) {
		const struct meterline_result *result = message->result;

		all = text_of("%s%s%s%.*s%s|", all, message->first ? "[" : "",
			      result->status ? meterline_status_name(result->status) : "",
			      (int)result->reply_len, result->reply, message->last ? "]" : "");
	}
	return all;
}

static bool rts_is_high(const struct bus *bus)
{
	int lines;

	REQUIRE(!ioctl(bus->tty, TIOCMGET, &lines));
	return lines & TIOCM_RTS;
}

/* The flow control characters that we have sent since the last call. */
static const char *told(const struct bus *bus)
{
	const struct bussim_event *events;
	size_t i, len = 0, count;
	uint8_t bytes[64];

	sleep_ns(10 * MS);
	count = bus_events(bus, &events);
	for (i = 0; i < count && len < sizeof(bytes); i++)
		if (events[i].source == 0)
			bytes[len++] = events[i].value;
	return hex_of(bytes, len);
}

static void take(struct bus *bus, unsigned int count)
{
	while (count--)
		REQUIRE(next_message(bus, 0));
}

static void print_lines(const struct bus *bus, unsigned int count)
{
	bus_play(bus, count - 1, "'a\r'");
	sleep_ns((2 * count + 10) * bus->char_ns);
}

TEST_F(stream, sixty_readings_a_second_are_stamped_under_any_load)
{
	struct bus *bus = &self->bus;
	int load, i;

	expect_readings(bus);
	for (load = 0; load < LOADS; load++) {
		struct trace trace;

		set_load(load);
		bus_play(bus, 59,
			 text_of("~%lldus " READING, (SECOND / 60 - 10 * bus->char_ns) / US));
		sleep_ns(SECOND + 100 * MS);
		set_load(LOAD_IDLE);
		trace = bus_trace(bus);
		ASSERT_EQ(60U, trace.count);
		for (i = 0; i < 60; i++) {
			const struct meterline_message *message = next_message(bus, 0);
			const struct meterline_result *result = message ? message->result : NULL;

			ASSERT_NE(NULL, result);
			EXPECT_OUTCOME("ok ' 999.99A'", result);
			EXPECT_TRUE(message->first && message->last && !message->lost);
			EXPECT_NEAR(trace.frames[i].start, result->uncertainty, result->rx_start);
			/* A reading ends with its CR. */
			EXPECT_NEAR(trace.frames[i].end - bus->char_ns, result->uncertainty,
				    result->rx_end);
			/* Nobody is watching for the first. */
			if (i)
				FIGURE(EXPECT_AT_MOST(bus->char_ns / 2, result->uncertainty));
		}
		sleep_ns(SECOND);
	}
	EXPECT_SAME(60 * LOADS, device_of(bus, 0)->stats.count[METERLINE_STATUS_MESSAGE]);
	EXPECT_SAME(METERLINE_DEVICE_STATE_ONLINE, device_of(bus, 0)->state);
}

TEST_F(stream, slow_readings_are_stamped_once_their_period_is_known)
{
	struct bus *bus = &self->bus;
	struct thread_use before;
	int i;

	expect_readings(bus);
	bus_play(bus, 4, "~1100ms " READING);
	for (i = 0; i < 5; i++) {
		const struct meterline_result *result = next_message(bus, 2000)->result;
		struct trace trace = bus_trace(bus);

		EXPECT_NEAR(trace.frames[trace.count - 1].start, result->uncertainty,
			    result->rx_start);
		if (i >= 2)
			FIGURE(EXPECT_AT_MOST(bus->char_ns / 2, result->uncertainty));
	}

	sleep_ns(3 * SECOND);
	before = thread_use(bus);
	sleep_ns(10 * SECOND);
	EXPECT_SAME(before.wakeups, thread_use(bus).wakeups);
}

TEST_F(stream, timers_of_continuous_readings)
{
	struct bus *bus = &self->bus;

	expect_readings(bus);
	EXPECT_STREQ("[ 111.11|", hear(bus, "' 111' ~98ms '.11\r'"));
	EXPECT_STREQ("[gap|", hear(bus, "' 111' ~102ms '.11\r'"));
	EXPECT_SAME(1, LINE_COUNT(bus, GAP));
	EXPECT_STREQ("[ 111.11| 222.22|", hear(bus, "' 111.11\r' ~2.5c ' 222.22\r'"));
	EXPECT_STREQ("[ 111.11|[ 222.22|", hear(bus, "' 111.11\r' ~4c ' 222.22\r'"));
}

TEST_F(stream, timers_of_reports)
{
	struct bus *bus = &self->bus;

	expect_reports(bus);
	EXPECT_STREQ("[ab|]|", hear(bus, "'a' ~998ms 'b\r'"));
	EXPECT_STREQ("[gap|]|", hear(bus, "'a' ~1002ms 'b\r'"));
	EXPECT_STREQ("[a|b|]|", hear(bus, "'a\r' ~1498ms 'b\r'"));
	EXPECT_STREQ("[a|]|[b|]|", hear(bus, "'a\r' ~1502ms 'b\r'"));
	EXPECT_STREQ("", told(bus));
}

TEST_F(stream, a_streaming_meter_can_be_set_up_in_one_step)
{
	struct meterline_settings settings = {};
	struct bus *bus = &self->bus;

	bus_play(bus, 1000, READING);
	meterline_settings_set(&settings, METERLINE_A_SETTING_SPEED, 9600);
	EXPECT_SAME(-EIO, meterline_line_set(bus->ml, bus->port, &settings));
	meterline_settings_set(&settings, METERLINE_A_SETTING_PROTOCOL,
			       METERLINE_PROTOCOL_CUSTOM_ASCII);
	meterline_settings_set(&settings, METERLINE_A_SETTING_CONTINUOUS, 1);
	ASSERT_EQ(0, meterline_line_set(bus->ml, bus->port, &settings));
	EXPECT_OUTCOME("ok ' 999.99A'", next_message(bus, 1000)->result);
}

TEST_F(stream, xon_and_xoff_follow_the_room)
{
	struct bus *bus = &self->bus;

	expect_reports(bus);
	LINE_SET(bus, HANDSHAKE, METERLINE_HANDSHAKE_XON_XOFF);
	print_lines(bus, 112);
	EXPECT_STREQ("11", told(bus));
	print_lines(bus, 1);
	EXPECT_STREQ("13", told(bus));
	take(bus, 48);
	EXPECT_STREQ("", told(bus));
	take(bus, 1);
	EXPECT_STREQ("11", told(bus));
}

TEST_F(stream, rts_follows_the_room_and_is_released_on_detach)
{
	struct bus *bus = &self->bus;

	expect_reports(bus);
	LINE_SET(bus, HANDSHAKE, METERLINE_HANDSHAKE_RTS);
	print_lines(bus, 112);
	EXPECT_TRUE(rts_is_high(bus));
	print_lines(bus, 1);
	EXPECT_FALSE(rts_is_high(bus));
	take(bus, 49);
	sleep_ns(MS);
	EXPECT_TRUE(rts_is_high(bus));
	print_lines(bus, 49);
	EXPECT_FALSE(rts_is_high(bus));
	bus_set_discipline(bus, N_TTY);
	EXPECT_TRUE(rts_is_high(bus));
}

TEST_F(stream, a_pulse_of_rts_asks_for_a_reading)
{
	struct bus *bus = &self->bus;

	expect_readings(bus);
	LINE_SET(bus, HANDSHAKE, METERLINE_HANDSHAKE_RTS_LATCHED);
	sleep_ns(100 * MS);
	EXPECT_FALSE(rts_is_high(bus));
	submit(bus, 0, "'B1'", 1);
	sleep_ns(8 * MS);
	EXPECT_TRUE(rts_is_high(bus));
	sleep_ns(4 * MS);
	EXPECT_FALSE(rts_is_high(bus));
	bus_play(bus, 0, READING);
	EXPECT_OUTCOME("ok ' 999.99A'", next_result(bus, NULL));
	EXPECT_STREQ("", told(bus));
}

TEST_F(stream, without_a_handshake_the_oldest_are_lost_and_counted)
{
	struct bus *bus = &self->bus;
	const struct meterline_message *message;

	expect_reports(bus);
	EXPECT_EQ(NULL, next_message(bus, 0));
	print_lines(bus, METERLINE_MAX_MESSAGES + 5);
	EXPECT_SAME(5, LINE_COUNT(bus, NO_ROOM));
	message = next_message(bus, 0);
	ASSERT_NE(NULL, message);
	EXPECT_SAME(6, message->seq);
	EXPECT_SAME(5, message->lost);
}

TEST_F(stream, every_listener_gets_every_message_and_their_number_is_limited)
{
	struct meterline *listeners[METERLINE_MAX_LISTENERS + 1];
	const struct meterline_message *message;
	struct bus *bus = &self->bus;
	int i;

	expect_reports(bus);
	for (i = 0; i <= METERLINE_MAX_LISTENERS; i++) {
		listeners[i] = meterline_new();
		EXPECT_SAME(i < METERLINE_MAX_LISTENERS ? -EAGAIN : -EBUSY,
			    meterline_next_message(listeners[i], bus->port, 0, &message));
	}
	print_lines(bus, 1);
	for (i = 0; i < METERLINE_MAX_LISTENERS; i++) {
		ASSERT_EQ(0, meterline_next_message(listeners[i], bus->port, 0, &message));
		EXPECT_OUTCOME("ok 'a'", message->result);
		meterline_free(listeners[i]);
	}
	EXPECT_SAME(0, meterline_next_message(listeners[i], bus->port, 0, &message));
	meterline_free(listeners[i]);
}

TEST_HARNESS_MAIN
