// SPDX-License-Identifier: GPL-2.0-or-later
/* Silences and timestamps, held against the simulator's trace at every speed and load. */
#include "suite.h"

#define ROUNDS 6

FIXTURE(wire)
{
	struct bus bus;
};

FIXTURE_VARIANT(wire)
{
	unsigned int speed;
	enum load load;
};

#define AT_SPEED(bits)                                                                \
	FIXTURE_VARIANT_ADD(wire, bits##_idle){ .speed = (bits), .load = LOAD_IDLE }; \
	FIXTURE_VARIANT_ADD(wire, bits##_busy){ .speed = (bits), .load = LOAD_BUSY }; \
	FIXTURE_VARIANT_ADD(wire, bits##_realtime)                                    \
	{                                                                             \
		.speed = (bits), .load = LOAD_REALTIME                                \
	}

AT_SPEED(1200);
AT_SPEED(9600);
AT_SPEED(19200);
AT_SPEED(38400);
AT_SPEED(115200);
AT_SPEED(460800);
AT_SPEED(921600);

FIXTURE_SETUP(wire)
{
	bus_open(&self->bus, 0, variant->speed);
	set_load(variant->load);
}

FIXTURE_TEARDOWN(wire)
{
	set_load(LOAD_IDLE);
	bus_close(&self->bus);
}

/* At the top speeds the debug kernel cannot refill the port's FIFO before it runs empty. */
static unsigned int longest_record(const struct bus *bus)
{
	return on_debug_kernel() && bus->speed > 115200 ? 9 : 251;
}

/* Short reads whose replies come at every phase of our sampling, then the longest frames. */
static unsigned int queue_traffic(struct bus *bus)
{
	unsigned int i, len = longest_record(bus);

	for (i = 0; i < ROUNDS; i++)
		bus_answer(
			bus, 1, "0103",
			text_of("~%lldus 010314 x20 crc", (bus->t35 + i * bus->t15 / 4) / US + 1));
	bus_answer(bus, 1, "0104", "~4c 0104fa x250 crc");
	bus_answer(bus, 1, "0115", text_of("~4c 0115%02x x%u crc", len, len));

	for (i = 0; i < ROUNDS - 1; i++)
		submit(bus, 1, READ_TEN, 0);
	submit(bus, 1, "040000007d", 0);
	submit(bus, 1, text_of("15%02x x%u", len, len), 0);
	submit(bus, 1, READ_TEN, 0);
	return ROUNDS + 2;
}

/* Return the largest uncertainty that was stated. */
static int64_t check_traffic(struct __test_metadata *_metadata, struct bus *bus)
{
	struct meterline_result results[ROUNDS + 2];
	size_t i, count = queue_traffic(bus);
	int64_t worst = 0;
	struct trace trace;

	for (i = 0; i < count; i++) {
		results[i] = *next_result(bus, NULL);
		EXPECT_STREQ("ok", meterline_status_name(results[i].status));
	}
	trace = bus_trace(bus);
	ASSERT_EQ(2 * count, trace.count);
	EXPECT_SAME(longest_record(bus) + 5, trace.frames[2 * ROUNDS].len);

	for (i = 0; i < count; i++) {
		const struct frame *request = &trace.frames[2 * i], *reply = request + 1;
		int64_t uncertainty = (int64_t)results[i].uncertainty;

		EXPECT_TRUE(request->ours);
		EXPECT_AT_MOST(bus->t15, request->longest_gap);
		if (i)
			EXPECT_AT_LEAST(bus->t35, request->start - request[-1].end);
		EXPECT_NEAR(request->start, uncertainty, results[i].tx_start);
		EXPECT_NEAR(reply->start, uncertainty, results[i].rx_start);
		EXPECT_NEAR(reply->end, uncertainty, results[i].rx_end);
		worst = uncertainty > worst ? uncertainty : worst;
	}
	return worst;
}

TEST_F(wire, unbatched)
{
	int64_t uncertainty = check_traffic(_metadata, &self->bus);

	TH_LOG("uncertainty %lld us", uncertainty / US);
	if (variant->speed == 115200)
		FIGURE(EXPECT_AT_MOST(150 * US, uncertainty));
	if (variant->speed <= 19200)
		FIGURE(EXPECT_AT_MOST(self->bus.char_ns, uncertainty));
}

/* The line stops watching for early replies of a device that has never made one. */
TEST_F(wire, first_early_reply_is_stamped_truly_and_the_next_precisely)
{
	struct bus *bus = &self->bus;
	uint64_t usual = 0;

	bus_answer(bus, 70, "0103", text_of("~%lldus 010302002a crc", bus->t35 / US + 1));
	bus_answer(bus, 0, "0103", "~0.2c 010302002a crc");
	for (int i = 0; i < 72; i++) {
		const struct meterline_result *result = transact(bus, 1, READ_ONE);

		EXPECT_NEAR(bus_trace(bus).frames[1].start, result->uncertainty, result->rx_start);
		if (i == 69)
			usual = result->uncertainty;
		if (i == 71 && variant->speed <= 115200)
			FIGURE(EXPECT_AT_MOST(bus->speed > 19200 ? 150 * US : bus->char_ns,
					      usual > result->uncertainty ? usual :
									    result->uncertainty));
	}
}

TEST_F(wire, batched)
{
	bus_hardware(&self->bus, delivery_hardware(FIFO_8));
	check_traffic(_metadata, &self->bus);
	LINE_SET(&self->bus, BATCH, 8);
	check_traffic(_metadata, &self->bus);

	bus_hardware(&self->bus,
		     (struct bussim_port_config){ .latency_ns = 16 * MS, .tx_delay_ns = 1 * MS });
	LINE_SET(&self->bus, BATCH, 1);
	LINE_SET(&self->bus, LATENCY, 16 * MS);
	check_traffic(_metadata, &self->bus);
}

TEST_F(wire, usb_untold)
{
	bus_hardware(&self->bus, delivery_hardware(USB_16MS));
	check_traffic(_metadata, &self->bus);
	EXPECT_FALSE(line_of(&self->bus)->gaps_visible);
}

TEST_F(wire, dead_counter)
{
	bus_hardware(&self->bus, (struct bussim_port_config){ .dead_counter = true });
	check_traffic(_metadata, &self->bus);
	EXPECT_SAME(METERLINE_SOURCE_BUFFER, line_of(&self->bus)->source);

	LINE_SET(&self->bus, RECEIVE, METERLINE_RECEIVE_WORKER);
	check_traffic(_metadata, &self->bus);
	EXPECT_SAME(METERLINE_SOURCE_DELIVERY, line_of(&self->bus)->source);
	EXPECT_FALSE(line_of(&self->bus)->gaps_visible);
}

TEST_F(wire, worker)
{
	LINE_SET(&self->bus, RECEIVE, METERLINE_RECEIVE_WORKER);
	check_traffic(_metadata, &self->bus);
	EXPECT_SAME(METERLINE_SOURCE_COUNTER, line_of(&self->bus)->source);
}

TEST_HARNESS_MAIN
