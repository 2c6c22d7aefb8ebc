// SPDX-License-Identifier: GPL-2.0-or-later
/* When polls run, judged from the simulator's trace. */
#include "suite.h"

/* A read of ten registers at 115200 takes 6.65 ms: 33 characters, and t3.5 twice. */
#define MARGIN (100 * US)

FIXTURE(sched)
{
	struct bus bus;
};

FIXTURE_SETUP(sched)
{
	bus_open(&self->bus, 0, 115200);
	for (unsigned int unit = 1; unit <= 10; unit++) {
		bus_device(&self->bus, unit, 10);
		transact(&self->bus, unit, READ_TEN);
	}
	sleep_ns(10 * MS);
	bus_trace(&self->bus);
}

FIXTURE_TEARDOWN(sched)
{
	set_load(LOAD_IDLE);
	bus_close(&self->bus);
}

static struct trace trace_for(struct bus *bus, int64_t time)
{
	bus_trace(bus);
	sleep_ns(time);
	return bus_trace(bus);
}

static uint64_t add_phased(struct bus *bus, unsigned int unit, int64_t period, int64_t phase)
{
	struct meterline_poll_spec spec = poll_spec(unit, READ_TEN, period);

	spec.has_phase = true;
	spec.phase = phase;
	return add_polls(bus, &spec, 1);
}

/* The longest that a whole request to @unit began after its ideal time. */
static int64_t worst_lateness(struct trace trace, unsigned int unit, int64_t period, int64_t phase)
{
	int64_t late, worst = -1;

	for (size_t i = 0; i < trace.count; i++) {
		const struct frame *frame = &trace.frames[i];

		late = (frame->start - phase) % period;
		if (frame->ours && frame->len == 8 && frame->head[0] == unit && late > worst)
			worst = late;
	}
	REQUIRE(worst >= 0);
	return worst;
}

TEST_F(sched, period_and_phase_hold_under_every_load)
{
	add_phased(&self->bus, 1, 20 * MS, 3 * MS);
	for (enum load load = LOAD_IDLE; load < LOADS; load++) {
		int64_t start;
		struct trace trace;

		set_load(load);
		bus_trace(&self->bus);
		start = now_ns();
		sleep_ns(2 * SECOND);
		trace = bus_trace(&self->bus);
		EXPECT_NEAR((now_ns() - start) / (20 * MS), 3, trace_requests(trace, 1));
		/* The first and last overlap this test's own system calls. */
		trace.frames += 2;
		trace.count -= 8;
		FIGURE(EXPECT_AT_MOST(MARGIN, worst_lateness(trace, 1, 20 * MS, 3 * MS)));
	}
}

TEST_F(sched, back_to_back_wastes_no_time_under_any_load)
{
	add_poll(&self->bus, 1, READ_TEN, 0);
	for (enum load load = LOAD_IDLE; load < LOADS; load++) {
		struct trace trace;

		set_load(load);
		trace = trace_for(&self->bus, 2 * SECOND);
		FIGURE(EXPECT_AT_LEAST(580, trace.count));
		ASSERT_GE(trace.count, 100U);
		for (size_t i = 10; i < 560 && i < trace.count; i++) {
			int64_t silence = trace.frames[i].start - trace.frames[i - 1].end;

			if (!trace.frames[i].ours)
				continue;
			EXPECT_AT_LEAST(self->bus.t35, silence);
			FIGURE(EXPECT_AT_MOST(self->bus.t35 + 150 * US, silence));
		}
	}
}

TEST_F(sched, earliest_deadline_goes_first_within_a_priority)
{
	struct meterline_poll_spec specs[] = {
		poll_spec(1, READ_TEN, 900 * MS), poll_spec(2, READ_TEN, 300 * MS),
		poll_spec(3, READ_TEN, 200 * MS), poll_spec(4, READ_TEN, 600 * MS),
		poll_spec(5, READ_TEN, 800 * MS),
	};
	struct trace trace;

	specs[2].priority = METERLINE_PRIORITY_LOW;
	specs[4].priority = METERLINE_PRIORITY_HIGH;
	add_polls(&self->bus, specs, ARRAY_SIZE(specs));
	sleep_ns(100 * MS);
	trace = bus_trace(&self->bus);
	ASSERT_EQ(10U, trace.count);
	for (size_t i = 0; i < 5; i++)
		EXPECT_SAME("\5\2\4\1\3"[i], trace.frames[2 * i].head[0]);
}

TEST_F(sched, fillers_share_spare_time_and_delay_nobody)
{
	struct trace trace;

	add_phased(&self->bus, 1, 50 * MS, 0);
	add_poll(&self->bus, 2, READ_TEN, 0);
	add_poll(&self->bus, 3, READ_TEN, 0);
	sleep_ns(100 * MS);
	trace = trace_for(&self->bus, 2 * SECOND);

	FIGURE(EXPECT_AT_MOST(MARGIN, worst_lateness(trace, 1, 50 * MS, 0)));
	/* Six more exchanges fit into each 50 ms. */
	EXPECT_NEAR(120, 2, trace_requests(trace, 2));
	EXPECT_NEAR(120, 2, trace_requests(trace, 3));
}

static void flood(struct bus *bus, unsigned int unit)
{
	bus_trace(bus);
	for (int i = 0; i < 60; i++)
		submit(bus, unit, READ_TEN, 0);
	for (int i = 0; i < 60; i++)
		next_result(bus, NULL);
}

TEST_F(sched, transactions_slip_in_between_polls)
{
	struct trace trace;

	add_phased(&self->bus, 1, 25 * MS, 0);
	flood(&self->bus, 2);
	trace = bus_trace(&self->bus);
	FIGURE(EXPECT_AT_MOST(2 * MARGIN, worst_lateness(trace, 1, 25 * MS, 0)));
	EXPECT_NEAR(30, 2, trace_requests(trace, 1));
}

TEST_F(sched, neither_side_starves_the_other)
{
	static const int64_t periods[] = { 0, 2 * MS };

	for (size_t i = 0; i < ARRAY_SIZE(periods); i++) {
		flush_polls(&self->bus);
		add_poll(&self->bus, 1, READ_TEN, periods[i]);
		flood(&self->bus, 2);
		EXPECT_NEAR(60, 6, trace_requests(bus_trace(&self->bus), 1));
	}
}

TEST_F(sched, slow_transactions_get_half_the_time_at_most)
{
	bus_answer(&self->bus, 0, "2003", "~61.6ms 200314 x20 crc");
	add_poll(&self->bus, 1, READ_TEN, 2 * MS);
	flood(&self->bus, 0x20);
	/* Each takes as long as ten polls. */
	EXPECT_NEAR(600, 30, trace_requests(bus_trace(&self->bus), 1));
}

TEST_F(sched, overload_stretches_periods_alike_and_is_counted)
{
	struct meterline_poll_spec specs[] = {
		poll_spec(1, READ_TEN, 5 * MS),
		poll_spec(2, READ_TEN, 10 * MS),
		poll_spec(3, READ_TEN, 40 * MS),
	};
	uint64_t id = add_polls(&self->bus, specs, ARRAY_SIZE(specs));
	struct trace trace = trace_for(&self->bus, 4 * SECOND);
	const struct meterline_poll *poll = poll_of(&self->bus, id + 1);
	uint64_t missed = poll->missed, runs = poll->runs;

	/* 600 exchanges fit, to be shared 8 : 4 : 1. */
	EXPECT_NEAR(369, 20, trace_requests(trace, 1));
	EXPECT_NEAR(185, 10, trace_requests(trace, 2));
	EXPECT_NEAR(46, 6, trace_requests(trace, 3));
	EXPECT_AT_LEAST(400 - runs - 1, missed);
	EXPECT_AT_MOST(401, missed);
	EXPECT_AT_LEAST(missed, line_of(&self->bus)->missed);

	/* Once it is over, nobody hurries to catch up. */
	MUST(self->bus.ml,
	     meterline_poll_edit(self->bus.ml, self->bus.port,
				 &(struct meterline_poll_edit){ .remove = &id, .n_remove = 1 }));
	trace = trace_for(&self->bus, 2 * SECOND);
	EXPECT_NEAR(200, 2, trace_requests(trace, 2));
	EXPECT_NEAR(50, 2, trace_requests(trace, 3));
}

TEST_F(sched, high_priority_keeps_its_period_in_overload)
{
	struct meterline_poll_spec urgent = poll_spec(2, READ_TEN, 20 * MS);
	uint64_t id;

	urgent.priority = METERLINE_PRIORITY_HIGH;
	add_poll(&self->bus, 1, READ_TEN, 2 * MS);
	id = add_polls(&self->bus, &urgent, 1);
	EXPECT_NEAR(100, 1, trace_requests(trace_for(&self->bus, 2 * SECOND), 2));
	FIGURE(EXPECT_SAME(0, poll_of(&self->bus, id)->missed));
}

TEST_F(sched, offline_device_is_skipped_probed_and_comes_back)
{
	uint64_t healthy = add_phased(&self->bus, 1, 50 * MS, 0);
	uint64_t first = add_poll(&self->bus, 2, READ_TEN, 100 * MS);
	int64_t expected_wait = SECOND, last = 0;
	struct trace trace;
	uint64_t missed;

	add_poll(&self->bus, 2, READ_TEN, 100 * MS);
	LINE_SET(&self->bus, BACKOFF, 4 * SECOND);
	DEVICE_SET(&self->bus, 2, TIMEOUT, 200 * MS);
	sleep_ns(300 * MS);
	bus_mute(&self->bus, "02");
	while (device_of(&self->bus, 2)->state != METERLINE_DEVICE_STATE_OFFLINE)
		sleep_ns(20 * MS);
	last = now_ns();
	sleep_ns(100 * MS);
	missed = poll_of(&self->bus, healthy)->missed;

	/* Probes after 1, 2, 4 and 4 s, too short to disturb the healthy poll. */
	trace = trace_for(&self->bus, 12 * SECOND);
	EXPECT_SAME(4, trace_requests(trace, 2));
	for (size_t i = 0; i < trace.count; i++) {
		if (!trace.frames[i].ours || trace.frames[i].head[0] != 2)
			continue;
		EXPECT_NEAR(expected_wait, 60 * MS, trace.frames[i].start - last);
		last = trace.frames[i].start;
		expected_wait = expected_wait < 4 * SECOND ? 2 * expected_wait : expected_wait;
	}
	FIGURE(EXPECT_AT_MOST(MARGIN, worst_lateness(trace, 1, 50 * MS, 0)));
	FIGURE(EXPECT_SAME(missed, poll_of(&self->bus, healthy)->missed));
	EXPECT_SAME(4, device_of(&self->bus, 2)->probes);
	for (uint64_t id = first; id <= first + 1; id++) {
		EXPECT_SAME(0, poll_of(&self->bus, id)->result->reply_len);
		EXPECT_SAME(22, poll_of(&self->bus, id)->last_answer->reply_len);
		EXPECT_NEAR(125, 15, poll_of(&self->bus, id)->skipped);
	}

	/* An exception is an answer. */
	bus_answer(&self->bus, 0, "0203", "~2ms 028302 crc");
	sleep_ns(4 * SECOND);
	EXPECT_SAME(METERLINE_DEVICE_STATE_ONLINE, device_of(&self->bus, 2)->state);
	EXPECT_NEAR(20, 1, trace_requests(trace_for(&self->bus, SECOND), 2));
}

TEST_F(sched, device_that_comes_back_slower_is_found)
{
	bus_mute(&self->bus, "02");
	add_poll(&self->bus, 2, READ_TEN, 3600 * SECOND);
	sleep_ns(6 * SECOND);
	EXPECT_SAME(METERLINE_DEVICE_STATE_OFFLINE, device_of(&self->bus, 2)->state);
	bus_answer(&self->bus, 0, "0203", "~300ms 020314 x20 crc");
	sleep_ns(8 * SECOND);
	EXPECT_SAME(METERLINE_DEVICE_STATE_ONLINE, device_of(&self->bus, 2)->state);
}

TEST_F(sched, probe_gets_through_an_overload)
{
	add_poll(&self->bus, 1, READ_TEN, 2 * MS);
	add_poll(&self->bus, 0x20, READ_TEN, 100 * MS);
	/* Three timeouts, two guards, and its stretched period before each. */
	sleep_ns(7 * SECOND);
	EXPECT_SAME(METERLINE_DEVICE_STATE_OFFLINE, device_of(&self->bus, 0x20)->state);
	bus_device(&self->bus, 0x20, 10);
	sleep_ns(4 * SECOND);
	EXPECT_SAME(METERLINE_DEVICE_STATE_ONLINE, device_of(&self->bus, 0x20)->state);
}

TEST_F(sched, many_dead_devices_leave_the_bus_to_the_living)
{
	uint64_t healthy, missed;

	LINE_SET(&self->bus, BACKOFF, 2 * SECOND);
	LINE_SET(&self->bus, PRECISION, 10 * MS);
	for (unsigned int unit = 0x20; unit < 0x2c; unit++)
		add_poll(&self->bus, unit, READ_TEN, SECOND);
	healthy = add_poll(&self->bus, 1, READ_TEN, 100 * MS);
	sleep_ns(45 * SECOND);
	EXPECT_SAME(METERLINE_DEVICE_STATE_OFFLINE, device_of(&self->bus, 0x2b)->state);

	/* All twelve come to want a probe with the full timeout, and one gets it. */
	missed = poll_of(&self->bus, healthy)->missed;
	sleep_ns(60 * SECOND);
	EXPECT_AT_LEAST(20, device_of(&self->bus, 0x2b)->probes);
	EXPECT_NEAR(10, 2, poll_of(&self->bus, healthy)->missed - missed);
}

TEST_F(sched, request_reaches_a_device_that_its_poll_keeps_guarded)
{
	const struct meterline_result *result;
	uint64_t cookie;

	LINE_SET(&self->bus, TIMEOUT, 100 * MS);
	bus_answer(&self->bus, 0, "2003", "~2ms 20031400");
	bus_answer(&self->bus, 0, "2004", "~2ms 200402002a crc");
	add_poll(&self->bus, 0x20, READ_TEN, 50 * MS);
	add_poll(&self->bus, 1, READ_TEN, 50 * MS);
	sleep_ns(SECOND);
	submit(&self->bus, 0x20, "0400000001", 0);
	ASSERT_EQ(0, meterline_next_result(self->bus.ml, 1000, &cookie, &result));
	EXPECT_OUTCOME("ok 0402002a", result);
}

TEST_F(sched, format_is_restored_only_after_silence)
{
	struct trace trace;

	DEVICE_SET(&self->bus, 0x20, SPEED, 2400);
	bus_answer_at(&self->bus, 2400, "2003", "~20ms 200302002a crc");
	EXPECT_OUTCOME("ok 0302002a", transact(&self->bus, 0x20, READ_ONE));
	transact(&self->bus, 1, READ_TEN);
	trace = bus_trace(&self->bus);
	ASSERT_EQ(4U, trace.count);
	EXPECT_AT_LEAST(16042 * US, trace.frames[2].start - trace.frames[1].end);
}

TEST_F(sched, pause_follows_any_traffic)
{
	struct trace trace;

	DEVICE_SET(&self->bus, 2, PAUSE, 150 * MS);
	add_poll(&self->bus, 1, READ_TEN, 0);
	add_poll(&self->bus, 2, READ_TEN, 500 * MS);
	sleep_ns(400 * MS);
	trace = trace_for(&self->bus, 2 * SECOND);
	EXPECT_SAME(4, trace_requests(trace, 2));
	for (size_t i = 2; i < trace.count; i++)
		if (trace.frames[i].ours && trace.frames[i].head[0] == 2)
			EXPECT_AT_LEAST(150 * MS, trace.frames[i].start - trace.frames[i - 1].end);
}

TEST_F(sched, device_has_its_own_speed_and_format)
{
	const char *output;
	struct trace trace;

	bus_answer_at(&self->bus, 2400, "2003", "~20ms 200314 x20 crc");
	ASSERT_EQ(0,
		  run_command("meterctl device set ttySIM0 0x20 speed 2400 format 8N1", &output));
	add_poll(&self->bus, 1, READ_TEN, 0);
	add_poll(&self->bus, 0x20, READ_TEN, 0);
	sleep_ns(2 * SECOND);
	flush_polls(&self->bus);
	sleep_ns(SECOND);

	trace = bus_trace(&self->bus);
	EXPECT_AT_LEAST(10, trace_requests(trace, 0x20));
	for (size_t i = 1; i < trace.count; i++) {
		const struct frame *frame = &trace.frames[i];
		bool slow = frame->head[0] == 0x20;

		EXPECT_SAME(slow ? 2400 : 115200, frame->speed);
		EXPECT_SAME(slow ? 10 : 11, frame->bits);
		/* Each needs its own t3.5, of 11 bits a character, after the other's traffic. */
		if (frame->ours && (slow || frame[-1].speed == 2400))
			EXPECT_AT_LEAST(16042 * US, frame->start - frame[-1].end);
	}
	EXPECT_SAME(line_of(&self->bus)->stats.requests, LINE_COUNT(&self->bus, OK));
	ASSERT_EQ(0, run_command("stty -F /dev/ttySIM0 speed", &output));
	EXPECT_STREQ("115200\n", output);
}

TEST_HARNESS_MAIN
