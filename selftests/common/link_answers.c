// SPDX-License-Identifier: GPL-2.0-or-later
#include <stdlib.h>

#include "link_answers.h"

enum { STX = 0x02, ETX = 0x03, ENQ = 0x05, DLE = 0x10 };

/* Within one socket's queue, and with no transaction number that needs stuffing. */
#define AT_ONCE 50
#define FIRST_TNS 0x20

static void set_up(struct bus *bus, enum meterline_protocol protocol)
{
	bus_hardware(bus, (struct bussim_port_config){ .four_wire = true });
	LINE_SET(bus, BATCH, 1);
	LINE_SET(bus, PROTOCOL, protocol);
	sleep_ns(100 * MS);
	bus_trace(bus);
}

/* A pause that lets the partner's bytes fall at every phase of the sampling and of the load. */
static const char *pause_of(unsigned int least_us)
{
	static unsigned short state[3];

	return text_of("~%ldus", least_us + nrand48(state) % 3000);
}

static void queue_exchange(struct bus *bus, enum meterline_protocol protocol, unsigned int index)
{
	/* The script sends its block whether or not our DLE has come. */
	unsigned int wait_for_dle_us = on_debug_kernel() ? 50000 : 3000;
	unsigned int tns = FIRST_TNS + index;

	if (protocol == METERLINE_PROTOCOL_RK512) {
		bus_answer(bus, 1, "02", "~1ms 10");
		bus_answer(bus, 1, "0000",
			   text_of("~1ms 10 %s 02 %s 00000000 002a 1003 39", pause_of(1000),
				   pause_of(wait_for_dle_us)));
		submit(bus, 0, "0000 4544 0a04 0001 ffff", index);
	} else {
		bus_answer(bus, 1, "1002",
			   text_of("~1ms 1006 %s 1002 00014600 %02x00 1003 %02x", pause_of(1000),
				   tns, -(0x47 + tns) & 0xff));
		submit(bus, 0, "01000600 0000 00", index);
	}
}

static void add_delay(struct answer_delays *delays, int64_t delay)
{
	if (!delays->count++ || delay < delays->least)
		delays->least = delay;
	if (delay > delays->worst)
		delays->worst = delay;
}

/* The byte @opener calls for an answer, and if @checks, so does the one after DLE ETX. */
static struct answer_delays delays_in_trace(const struct bus *bus, int opener, bool checks)
{
	const struct bussim_event *events, *event, *call = NULL;
	size_t count = bus_events(bus, &events);
	struct answer_delays delays = {};
	uint16_t before = 0;

	for (event = events; event < events + count; event++) {
		if (event->source == BUSSIM_SCRIPTED) {
			if (event->value == opener || (checks && before == (DLE << 8 | ETX))) {
				REQUIRE(!call);
				call = event;
			}
			before = before << 8 | event->value;
		} else if (call) {
			REQUIRE(event->value == DLE);
			add_delay(&delays, event->start - call->end);
			call = NULL;
		}
	}
	REQUIRE(!call);
	return delays;
}

struct answer_delays answers_in_exchanges(struct bus *bus, enum meterline_protocol protocol,
					  unsigned int exchanges)
{
	unsigned int i, round;

	set_up(bus, protocol);
	for (; exchanges; exchanges -= round) {
		round = exchanges < AT_ONCE ? exchanges : AT_ONCE;
		LINE_SET(bus, SEQUENCE, FIRST_TNS);
		for (i = 0; i < round; i++)
			queue_exchange(bus, protocol, i);
		for (i = 0; i < round; i++)
			REQUIRE(next_result(bus, NULL)->status == METERLINE_STATUS_OK);
	}
	sleep_ns(10 * MS);
	return delays_in_trace(bus, protocol == METERLINE_PROTOCOL_RK512 ? STX : -1, true);
}

struct answer_delays answers_to_first_bytes(struct bus *bus, enum meterline_protocol protocol,
					    unsigned int times)
{
	bool is_df1 = protocol == METERLINE_PROTOCOL_DF1_FULL;

	/* Without RK 512 above it, 3964R takes any block. */
	set_up(bus, is_df1 ? protocol : METERLINE_PROTOCOL_3964R);
	while (times--) {
		bus_play(bus, 0,
			 text_of("%s %s", pause_of(50000),
				 is_df1 ? "1005" : "02 ~100ms 01 1003 12"));
		sleep_ns(250 * MS);
		next_message(bus, 0);
	}
	return delays_in_trace(bus, is_df1 ? ENQ : STX, false);
}
