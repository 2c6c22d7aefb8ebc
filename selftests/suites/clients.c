// SPDX-License-Identifier: GPL-2.0-or-later
/* Many clients and many lines: queues and their limits, dumps, events and permissions. */
#include <errno.h>

#include "suite.h"

#define NOBODY 65534

BUS_FIXTURE(clients, 115200)

static struct bus another_client(const struct bus *bus)
{
	struct bus client = *bus;

	client.ml = meterline_new();
	return client;
}

TEST_F(clients, each_gets_its_own_results)
{
	struct bus clients[4];
	uint64_t cookie;

	for (unsigned int i = 0; i < ARRAY_SIZE(clients); i++) {
		clients[i] = another_client(&self->bus);
		bus_answer(&self->bus, 0, text_of("0103000%u", i),
			   text_of("~2ms 010302000%u crc", i));
	}
	for (unsigned int round = 0; round < 20; round++)
		for (unsigned int i = 0; i < ARRAY_SIZE(clients); i++)
			submit(&clients[i], 1, text_of("03000%u0001", i), round);

	for (unsigned int i = 0; i < ARRAY_SIZE(clients); i++) {
		for (unsigned int round = 0; round < 20; round++) {
			EXPECT_OUTCOME(text_of("ok 0302000%u", i),
				       next_result(&clients[i], &cookie));
			EXPECT_SAME(round, cookie);
		}
	}
}

TEST_F(clients, a_waiting_line_holds_up_no_other)
{
	struct bus others[BUSSIM_BUSES - 1];
	int64_t start;

	LINE_SET(&self->bus, TIMEOUT, 10 * SECOND);
	LINE_SET(&self->bus, PRECISION, 10 * MS);
	submit(&self->bus, 1, READ_ONE, 0);
	for (unsigned int i = 0; i < ARRAY_SIZE(others); i++) {
		bus_open(&others[i], i + 1, 9600);
		bus_answer(&others[i], 0, "0103", "~100ms 010302002a crc");
		/* One socket serves them all. */
		meterline_free(others[i].ml);
		others[i].ml = self->bus.ml;
	}

	start = now_ns();
	for (unsigned int i = 0; i < ARRAY_SIZE(others); i++)
		submit(&others[i], 1, READ_ONE, 0);
	for (unsigned int i = 0; i < ARRAY_SIZE(others); i++)
		EXPECT_OUTCOME("ok 0302002a", next_result(&self->bus, NULL));
	EXPECT_AT_MOST(250 * MS, now_ns() - start);
	EXPECT_SAME(1, line_of(&self->bus)->queued);
}

TEST_F(clients, queues_have_limits)
{
	struct meterline_request request = request_of(1, READ_ONE);
	struct bus client;

	for (int queued = 0; queued < METERLINE_MAX_QUEUED;
	     queued += METERLINE_MAX_QUEUED_PER_SOCKET) {
		client = another_client(&self->bus);
		for (int i = 0; i < METERLINE_MAX_QUEUED_PER_SOCKET; i++)
			submit(&client, 1, READ_ONE, 0);
		EXPECT_EQ(-EBUSY, meterline_submit(client.ml, client.port, &request, 0));
	}
	EXPECT_EQ(-EBUSY, meterline_submit(self->bus.ml, self->bus.port, &request, 0));
	EXPECT_CONTAINS("256 transactions", meterline_error(self->bus.ml));

	meterline_free(client.ml);
	EXPECT_EQ(0, meterline_submit(self->bus.ml, self->bus.port, &request, 0));
}

struct census {
	unsigned int count;
	unsigned int misplaced;
};

static void count_device(const struct meterline_device *device, void *data)
{
	struct census *census = data;

	census->misplaced += device->unit != census->count++ % 256 ||
			     device->settings.value[METERLINE_A_SETTING_PAUSE] != device->unit;
}

TEST_F(clients, long_dump_resumes)
{
	struct census census = {};
	struct bus second;

	bus_open(&second, 1, 9600);
	for (unsigned int unit = 0; unit < 256; unit++) {
		DEVICE_SET(&self->bus, unit, PAUSE, unit);
		DEVICE_SET(&second, unit, PAUSE, unit);
	}
	ASSERT_EQ(0, meterline_device_each(second.ml, NULL, count_device, &census));
	EXPECT_SAME(512, census.count);
	ASSERT_EQ(0, meterline_device_each(second.ml, self->bus.port, count_device, &census));
	EXPECT_SAME(768, census.count);
	EXPECT_SAME(0, census.misplaced);
}

TEST_F(clients, state_events_are_numbered)
{
	struct meterline *listener = meterline_new();
	const struct meterline_event *event;
	struct bus bus;

	MUST(listener, meterline_listen(listener, METERLINE_MCGRP_STATE));
	bus_open(&bus, 1, 9600);
	event = next_event(listener);
	ASSERT_EQ(METERLINE_EVENT_LINE_ADD, event->type);
	EXPECT_STREQ("ttySIM3", event->line->name);
	EXPECT_SAME(1, event->line->seq);

	LINE_SET(&bus, TIMEOUT, 50 * MS);
	event = next_event(listener);
	ASSERT_EQ(METERLINE_EVENT_LINE_CHANGE, event->type);
	EXPECT_SAME(50 * MS, event->line->settings.value[METERLINE_A_SETTING_TIMEOUT]);

	bus_answer(&bus, 1, "0703", "~4c 070302002a crc");
	for (unsigned int state = METERLINE_DEVICE_STATE_ONLINE;
	     state <= METERLINE_DEVICE_STATE_OFFLINE; state++) {
		transact(&bus, 7, READ_ONE);
		event = next_event(listener);
		ASSERT_EQ(METERLINE_EVENT_DEVICE, event->type);
		EXPECT_SAME(7, event->device->unit);
		EXPECT_SAME(state, event->device->state);
	}

	bus_close(&bus);
	event = next_event(listener);
	ASSERT_EQ(METERLINE_EVENT_LINE_DEL, event->type);
	EXPECT_SAME(5, event->line->seq);
}

TEST_F(clients, unprivileged_see_health_and_no_payload)
{
	struct meterline_request request = request_of(1, READ_ONE);
	struct meterline_poll_edit flush = { .flush = true };
	struct meterline_settings settings = {};
	const struct meterline_poll *poll;
	const char *port = self->bus.port;
	struct bus user;

	bus_device(&self->bus, 1, 1);
	add_poll(&self->bus, 1, READ_ONE, SECOND);
	sleep_ns(100 * MS);

	ASSERT_EQ(0, seteuid(NOBODY));
	user = another_client(&self->bus);
	EXPECT_SAME(1, LINE_COUNT(&user, OK));
	EXPECT_SAME(METERLINE_DEVICE_STATE_ONLINE, device_of(&user, 1)->state);
	EXPECT_EQ(0, meterline_listen(user.ml, METERLINE_MCGRP_STATE));

	EXPECT_EQ(-EPERM, meterline_listen(user.ml, METERLINE_MCGRP_RESULTS));
	EXPECT_EQ(-EPERM, meterline_submit(user.ml, port, &request, 0));
	EXPECT_EQ(-EPERM, meterline_line_set(user.ml, port, &settings));
	EXPECT_EQ(-EPERM, meterline_device_set(user.ml, port, 1, &settings));
	EXPECT_EQ(-EPERM, meterline_poll_edit(user.ml, port, &flush));
	EXPECT_EQ(-EPERM, meterline_poll_get(user.ml, port, 1, &poll));
	meterline_settings_set(&settings, METERLINE_A_SETTING_SPEED, 1200);
	EXPECT_EQ(-EPERM, meterline_line_set(user.ml, port, &settings));
	ASSERT_EQ(0, seteuid(0));
}

TEST_HARNESS_MAIN
