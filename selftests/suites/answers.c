// SPDX-License-Identifier: GPL-2.0-or-later
/* Under any load, a link answers after its partner's stop bit, within a character and 200 us. */
#include "link_answers.h"
#include "suite.h"

#define EXCHANGES 20

static void check_answers(struct __test_metadata *_metadata, enum meterline_protocol protocol,
			  unsigned int speed, unsigned int each)
{
	struct answer_delays delays;
	struct bus bus;

	for (enum load load = LOAD_IDLE; load < LOADS; load++) {
		bus_open(&bus, 0, speed);
		set_load(load);
		delays = answers_in_exchanges(&bus, protocol, EXCHANGES);
		set_load(LOAD_IDLE);
		bus_close(&bus);
		TH_LOG("%s: %lld to %lld us", load_names[load], delays.least / US,
		       delays.worst / US);
		EXPECT_SAME(each * EXCHANGES, delays.count);
		EXPECT_AT_LEAST(0, delays.least);
		FIGURE(EXPECT_AT_MOST(bus.char_ns + 200 * US, delays.worst));
	}
}

TEST(dle_at_9600)
{
	check_answers(_metadata, METERLINE_PROTOCOL_RK512, 9600, 2);
}

TEST(dle_at_115200)
{
	check_answers(_metadata, METERLINE_PROTOCOL_RK512, 115200, 2);
}

TEST(ack_at_9600)
{
	check_answers(_metadata, METERLINE_PROTOCOL_DF1_FULL, 9600, 1);
}

TEST(ack_at_115200)
{
	check_answers(_metadata, METERLINE_PROTOCOL_DF1_FULL, 115200, 1);
}

TEST_HARNESS_MAIN
