// SPDX-License-Identifier: GPL-2.0-or-later
/* The read planner, against a search of all plans and against frames from the manuals. */
#include <errno.h>
#include <stdlib.h>

#include <meterline_plan.h>

#include "macros.h"
#include "unit.h"

#define SPACE 28
#define MOST_SPANS 8
#define CASES 20000

struct problem {
	struct meterline_span spans[MOST_SPANS], holes[3], listed[4];
	size_t n_spans;
	struct meterline_plan_rules rules;
	struct meterline_plan_cost cost;
};

struct score {
	uint64_t time;
	size_t reads;
};

static unsigned int seed;

static unsigned int below(unsigned int limit)
{
	return rand_r(&seed) % limit;
}

static size_t scatter(struct meterline_span *spans, size_t most, unsigned int longest)
{
	size_t count = below(most + 1);

	for (size_t i = 0; i < count; i++)
		spans[i] =
			(struct meterline_span){ below(SPACE), below(30) ? 1 + below(longest) : 0 };
	return count;
}

static void invent(struct problem *p)
{
	*p = (struct problem){ .rules = { .holes = p->holes, .listed = p->listed } };
	p->n_spans = scatter(p->spans, MOST_SPANS, 1 + below(5));
	p->rules.n_holes = below(2) ? scatter(p->holes, ARRAY_SIZE(p->holes), 2) : 0;
	p->rules.n_listed = scatter(p->listed, ARRAY_SIZE(p->listed), 12);
	p->rules.listed_only = !below(3);
	p->rules.max_length = below(16);
	p->rules.start_multiple = below(2) * below(5);
	p->rules.length_multiple = below(2) * below(6);
	p->rules.address_count = SPACE - below(3);
	p->cost.request = below(20);
	p->cost.step = below(5);
	p->cost.step_length = below(2) * below(9);
	p->cost.block_length = below(2) * below(8);
	p->cost.block = below(30);
}

static bool any_has(const struct meterline_span *spans, size_t count, unsigned int address)
{
	while (count--)
		if (address - spans[count].start < spans[count].length)
			return true;
	return false;
}

static bool allowed(const struct problem *p, struct meterline_span read)
{
	const struct meterline_plan_rules *rules = &p->rules;

	if (read.length > (rules->max_length ?: SPACE) ||
	    read.start % (rules->start_multiple ?: 1) ||
	    read.length % (rules->length_multiple ?: 1))
		return false;
	for (unsigned int at = read.start; at < read.start + read.length; at++)
		if (at >= rules->address_count || any_has(p->holes, rules->n_holes, at) ||
		    (rules->listed_only && !any_has(p->spans, p->n_spans, at) &&
		     !any_has(p->listed, rules->n_listed, at)))
			return false;
	return true;
}

/* A bit for each span that lies whole in @read. */
static unsigned int held(const struct problem *p, struct meterline_span read)
{
	unsigned int mask = 0;

	for (size_t i = 0; i < p->n_spans; i++)
		if (p->spans[i].length && p->spans[i].start >= read.start &&
		    p->spans[i].start + p->spans[i].length <= read.start + read.length)
			mask |= 1U << i;
	return mask;
}

static uint64_t time_of(const struct meterline_plan_cost *cost, unsigned int length)
{
	uint64_t time = cost->request;

	for (unsigned int unit = 0; unit < length; unit++) {
		if (unit % (cost->step_length ?: 1) == 0)
			time += cost->step;
		if (unit && cost->block_length && unit % cost->block_length == 0)
			time += cost->block;
	}
	return time;
}

/* Weighted set cover over every allowed read. It knows nothing of order or of runs. */
static struct score search_all(const struct problem *p, unsigned int *readable)
{
	struct score best[1 << MOST_SPANS];
	struct meterline_span read;

	for (size_t set = 0; set < ARRAY_SIZE(best); set++)
		best[set] = (struct score){ set ? UINT32_MAX : 0 };
	*readable = 0;
	for (read.start = 0; read.start < SPACE; read.start++) {
		for (read.length = 1; read.start + read.length <= SPACE; read.length++) {
			unsigned int mask = allowed(p, read) ? held(p, read) : 0;
			uint64_t time = time_of(&p->cost, read.length);

			*readable |= mask;
			for (unsigned int set = 0; mask && set < 1U << p->n_spans; set++) {
				struct score with = { best[set].time + time, best[set].reads + 1 };
				struct score *old = &best[set | mask];

				if (with.time < old->time ||
				    (with.time == old->time && with.reads < old->reads))
					*old = with;
			}
		}
	}
	return best[*readable];
}

static struct meterline_plan *plan_of(const struct meterline_span *spans, size_t count,
				      const struct meterline_plan_rules *rules,
				      const struct meterline_plan_cost *cost)
{
	struct meterline_plan *plan;

	assert_int_equal(meterline_plan_reads(spans, count, rules, cost, &plan), 0);
	return plan;
}

static void check_against_search(const struct problem *p)
{
	struct meterline_plan *plan = plan_of(p->spans, p->n_spans, &p->rules, &p->cost);
	unsigned int readable;
	struct score best = search_all(p, &readable);
	uint64_t time = 0;

	for (size_t i = 0; i < plan->n_reads; i++) {
		assert_true(allowed(p, plan->reads[i]));
		assert_true(!i || plan->reads[i].start > plan->reads[i - 1].start);
		time += time_of(&p->cost, plan->reads[i].length);
	}
	assert_int_equal(time, best.time);
	assert_int_equal(plan->time, best.time);
	assert_int_equal(plan->n_reads, best.reads);
	assert_int_equal(plan->n_unplanned, p->n_spans - __builtin_popcount(readable));
	for (size_t i = 0; i < p->n_spans; i++) {
		const struct meterline_placement *place = &plan->placements[i];

		assert_int_equal(place->fate == METERLINE_SPAN_PLANNED, readable >> i & 1);
		if (place->fate != METERLINE_SPAN_PLANNED)
			continue;
		assert_true(place->read < plan->n_reads);
		assert_true(held(p, plan->reads[place->read]) >> i & 1);
	}
	meterline_plan_free(plan);
}

static void no_plan_is_better(void **state)
{
	struct problem problem;

	seed = 1;
	for (int i = 0; i < CASES; i++) {
		invent(&problem);
		check_against_search(&problem);
	}
}

static void each_span_left_out_has_its_reason(void **state)
{
	const struct meterline_span spans[] = {
		{ 0, 0 }, { 99, 2 }, { UINT32_MAX, 2 }, { 0, 9 }, { 19, 2 }, { 21, 1 }, { 22, 2 },
	};
	const enum meterline_span_fate fates[] = {
		METERLINE_SPAN_INVALID,	 METERLINE_SPAN_INVALID, METERLINE_SPAN_INVALID,
		METERLINE_SPAN_TOO_LONG, METERLINE_SPAN_IN_HOLE, METERLINE_SPAN_UNALIGNED,
		METERLINE_SPAN_PLANNED,
	};
	struct meterline_plan_rules rules = {
		.max_length = 8,
		.start_multiple = 2,
		.address_count = 100,
		.holes = &(struct meterline_span){ 20, 1 },
		.n_holes = 1,
	};
	struct meterline_plan_cost cost = { 10, 1 };
	struct meterline_plan *plan = plan_of(spans, ARRAY_SIZE(spans), &rules, &cost);

	for (size_t i = 0; i < ARRAY_SIZE(spans); i++)
		assert_int_equal(plan->placements[i].fate, fates[i]);
	assert_int_equal(plan->time, 12);
	meterline_plan_free(plan);

	rules.reserved[3] = 1;
	assert_int_equal(meterline_plan_reads(spans, 1, &rules, &cost, &plan), -EINVAL);
}

static void the_ends_of_the_number_range(void **state)
{
	const struct meterline_span spans[] = { { UINT32_MAX, 1 }, { 0, 1 } };
	struct meterline_plan_cost cost = { UINT64_MAX, UINT64_MAX };
	struct meterline_plan *plan = plan_of(spans, 2, &(struct meterline_plan_rules){}, &cost);

	assert_int_equal(plan->n_reads, 2);
	assert_int_equal(plan->reads[1].start, UINT32_MAX);
	assert_int_equal(plan->time, UINT64_MAX);
	meterline_plan_free(plan);
}

/* 62 floats fit in 125 registers. A search that is not linear would not end in reasonable time. */
static void many_floats_in_a_row(void **state)
{
	const size_t count = 62 * 4000;
	struct meterline_span *spans = calloc(count, sizeof(*spans));
	struct meterline_plan_rules rules = { .max_length = 125, .listed_only = true };
	struct meterline_plan *plan;

	for (size_t i = 0; i < count; i++)
		spans[i] = (struct meterline_span){ 2 * (count - 1 - i), 2 };
	plan = plan_of(spans, count, &rules, &(struct meterline_plan_cost){ 20, 2 });
	assert_int_equal(plan->n_reads, 4000);
	assert_int_equal(plan->time, 4000 * 20 + count * 4);
	meterline_plan_free(plan);
	free(spans);
}

static uint64_t wire_time(struct meterline_wire wire, unsigned int length)
{
	struct meterline_plan_cost cost;

	assert_int_equal(meterline_plan_cost_of(&wire, &cost), 0);
	return meterline_plan_read_time(&cost, length);
}

/* The Micro-Tech 2106 manual reads one float in each of its protocols. */
static void characters_of_whole_exchanges(void **state)
{
	const uint64_t ms = 1000000;
	const struct {
		unsigned int protocol, unit_bits, length, characters;
	} reads[] = {
		{ METERLINE_PROTOCOL_MODBUS_RTU, 16, 2, 8 + 9 + 7 }, /* with t3.5 twice */
		{ METERLINE_PROTOCOL_PC_MASTER, 16, 2, 11 + 15 },
		{ METERLINE_PROTOCOL_RK512, 16, 2, 1 + 1 + 13 + 1 + 1 + 1 + 11 + 1 },
		{ METERLINE_PROTOCOL_DF1_HALF, 32, 1, 25 + 2 + 4 + 20 + 2 },
		{ METERLINE_PROTOCOL_DF1_FULL, 32, 1, 22 + 2 + 20 + 2 },
		{ METERLINE_PROTOCOL_RK512, 16, 64, 6 + 13 + 135 },
		{ METERLINE_PROTOCOL_RK512, 16, 65, 6 + 13 + 135 + 6 + 7 + 9 },
		{ METERLINE_PROTOCOL_MODBUS_RTU, 1, 19, 8 + 8 + 7 },
		{ METERLINE_PROTOCOL_MODBUS_ASCII, 16, 1,
		  sizeof(":010300000001FB\r\n:010302002AD0\r\n") - 1 },
		{ METERLINE_PROTOCOL_CUSTOM_ASCII, 8, 3, sizeof("*1G386\r0003E8\r") - 1 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(reads); i++) {
		struct meterline_wire wire = { reads[i].protocol, reads[i].unit_bits, ms };

		assert_int_equal(wire_time(wire, reads[i].length), reads[i].characters * ms);
	}
}

static void silence_latency_and_pause(void **state)
{
	struct meterline_wire wire = { METERLINE_PROTOCOL_MODBUS_RTU, 16, 100000 };
	struct meterline_plan_cost cost;

	assert_int_equal(meterline_char_time(9600, 8, true, 1), 1145834);
	assert_int_equal(meterline_char_time(0, 8, true, 1), 0);
	assert_int_equal(wire_time(wire, 1), 1500000 + 2 * 1750000);
	wire.latency = 40000000;
	wire.pause = 100000000;
	assert_int_equal(wire_time(wire, 1), 141500000);

	wire.unit_bits = 12;
	assert_int_equal(meterline_plan_cost_of(&wire, &cost), -EINVAL);
	wire.protocol = METERLINE_PROTOCOL_RLC;
	assert_int_equal(meterline_plan_cost_of(&wire, &cost), -ENOTSUP);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(no_plan_is_better),
		cmocka_unit_test(each_span_left_out_has_its_reason),
		cmocka_unit_test(the_ends_of_the_number_range),
		cmocka_unit_test(many_floats_in_a_row),
		cmocka_unit_test(characters_of_whole_exchanges),
		cmocka_unit_test(silence_latency_and_pause),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
