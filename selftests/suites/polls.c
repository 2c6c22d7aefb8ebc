// SPDX-License-Identifier: GPL-2.0-or-later
/* The poll table: edits, owners, kept replies and events. */
#include <errno.h>
#include <sys/prctl.h>
#include <sys/socket.h>

#include "suite.h"

BUS_FIXTURE(table, 115200)

static int edit_polls(struct bus *bus, struct meterline_poll_edit edit)
{
	return meterline_poll_edit(bus->ml, bus->port, &edit);
}

/* 33 characters and t3.5 twice make 6651 us. */
TEST_F(table, adding_reports_the_load)
{
	struct meterline_poll_spec spec = poll_spec(1, READ_TEN, 20 * MS);
	struct meterline_poll_edit edit = { .add = &spec, .n_add = 1 };
	const char *output;

	bus_answer(&self->bus, 0, "0103", "~5100us 010314 x20 crc");
	ASSERT_EQ(0, meterline_poll_edit(self->bus.ml, self->bus.port, &edit));
	EXPECT_NEAR(332550, 100, edit.load);
	/* The device turns out to be 3.35 ms slower than it may be. */
	sleep_ns(SECOND);
	FIGURE(EXPECT_NEAR(500000, 5000, line_of(&self->bus)->load));

	EXPECT_EQ(0, run_command("meterctl poll add ttySIM0 1 030000000a every 10ms", &output));
	EXPECT_CONTAINS("overloaded", output);
	flush_polls(&self->bus);
	EXPECT_SAME(0, line_of(&self->bus)->load);
}

TEST_F(table, replacement_is_all_or_nothing)
{
	struct meterline_poll_spec specs[] = { poll_spec(3, READ_TEN, 0), poll_spec(4, "83", 0) };
	uint64_t ids[] = { add_poll(&self->bus, 1, READ_TEN, 0), 99 };
	bool replaced = false;
	struct trace trace;

	for (unsigned int unit = 1; unit <= 4; unit++)
		bus_device(&self->bus, unit, 10);
	add_poll(&self->bus, 2, READ_TEN, 0);

	EXPECT_EQ(-EINVAL,
		  edit_polls(&self->bus, (struct meterline_poll_edit){ specs, 2, .flush = true }));
	EXPECT_EQ(-ENOENT,
		  edit_polls(&self->bus, (struct meterline_poll_edit){ specs, 1, ids, 2 }));
	ids[1] = ids[0];
	EXPECT_EQ(-EINVAL,
		  edit_polls(&self->bus, (struct meterline_poll_edit){ specs, 1, ids, 2 }));
	sleep_ns(200 * MS);
	EXPECT_SAME(2, line_of(&self->bus)->polls);

	specs[1] = poll_spec(4, READ_TEN, 0);
	EXPECT_EQ(0,
		  edit_polls(&self->bus, (struct meterline_poll_edit){ specs, 2, .flush = true }));
	sleep_ns(200 * MS);
	trace = bus_trace(&self->bus);
	for (size_t i = 0; i < trace.count; i++) {
		replaced |= trace.frames[i].head[0] >= 3;
		EXPECT_EQ(replaced, trace.frames[i].head[0] >= 3);
	}
	for (unsigned int unit = 1; unit <= 4; unit++)
		EXPECT_AT_LEAST(10, trace_requests(trace, unit));
}

TEST_F(table, sockets_polls_end_with_it)
{
	struct meterline_poll_spec spec = poll_spec(2, READ_TEN, 0);
	struct bus client = self->bus;

	bus_device(&self->bus, 1, 10);
	bus_device(&self->bus, 2, 10);
	client.ml = meterline_new();
	ASSERT_EQ(0, edit_polls(&client,
				(struct meterline_poll_edit){ &spec, 1, .handle_owned = true }));
	flush_polls(&self->bus);
	add_poll(&client, 1, READ_TEN, 50 * MS);
	sleep_ns(200 * MS);
	EXPECT_AT_LEAST(10, trace_requests(bus_trace(&self->bus), 2));

	meterline_free(client.ml);
	sleep_ns(10 * MS);
	bus_trace(&self->bus);
	sleep_ns(200 * MS);
	EXPECT_SAME(0, trace_requests(bus_trace(&self->bus), 2));
	EXPECT_SAME(1, line_of(&self->bus)->polls);
}

static void count_poll(const struct meterline_poll *poll, void *data)
{
	uint64_t *last = data;

	REQUIRE(poll->id == ++*last);
}

TEST_F(table, full_table_runs_dumps_and_refuses_more)
{
	static struct meterline_poll_spec specs[METERLINE_MAX_POLLS];
	struct meterline_poll_edit replace = { specs, ARRAY_SIZE(specs), .flush = true };
	uint64_t last = 0;

	for (unsigned int i = 0; i < ARRAY_SIZE(specs); i++)
		specs[i] = poll_spec(1 + i % 247, READ_ONE, 60 * SECOND);
	for (unsigned int unit = 1; unit <= 247; unit++)
		bus_device(&self->bus, unit, 1);
	add_polls(&self->bus, specs, ARRAY_SIZE(specs));
	EXPECT_EQ(-ENOSPC, edit_polls(&self->bus, (struct meterline_poll_edit){ specs, 1 }));
	EXPECT_CONTAINS("4096 polls", meterline_error(self->bus.ml));

	sleep_ns(25 * SECOND);
	EXPECT_SAME(METERLINE_MAX_POLLS, LINE_COUNT(&self->bus, OK));
	ASSERT_EQ(0, meterline_poll_each(self->bus.ml, NULL, count_poll, &last));
	EXPECT_SAME(METERLINE_MAX_POLLS, last);
	EXPECT_EQ(0, edit_polls(&self->bus, replace));
}

struct ids {
	uint64_t first, last, count;
};

static void note_id(const struct meterline_poll *poll, void *data)
{
	struct ids *ids = data;

	*ids = (struct ids){ ids->first ?: poll->id, poll->id, ids->count + 1 };
}

TEST_F(table, dump_never_mixes_two_tables)
{
	static struct meterline_poll_spec specs[1000];
	struct meterline_poll_edit replace = { specs, ARRAY_SIZE(specs), .flush = true };
	pid_t editor;

	bus_device(&self->bus, 1, 1);
	for (unsigned int i = 0; i < ARRAY_SIZE(specs); i++)
		specs[i] = poll_spec(1, READ_ONE, 3600 * SECOND);
	edit_polls(&self->bus, replace);
	editor = fork();
	if (!editor) {
		prctl(PR_SET_PDEATHSIG, SIGKILL);
		for (self->bus.ml = meterline_new();; sleep_ns(150 * MS))
			edit_polls(&self->bus, replace);
	}

	for (int round = 0; round < 20; round++) {
		struct ids ids = {};

		ASSERT_EQ(0, meterline_poll_each(self->bus.ml, self->bus.port, note_id, &ids));
		EXPECT_SAME(ARRAY_SIZE(specs), ids.count);
		EXPECT_SAME(ARRAY_SIZE(specs), ids.last - ids.first + 1);
	}
	/* Until it is gone it keeps the line attached, with these polls, for the next test. */
	kill(editor, SIGKILL);
	waitpid(editor, NULL, 0);
}

TEST_F(table, kept_reply_needs_no_bus)
{
	const struct meterline_result *kept;
	struct frame reply;
	uint64_t id;

	bus_answer(&self->bus, 0, "0103", "~2ms 010302002a crc");
	id = add_poll(&self->bus, 1, READ_ONE, 3600 * SECOND);
	sleep_ns(100 * MS);
	reply = bus_trace(&self->bus).frames[1];

	kept = poll_of(&self->bus, id)->result;
	EXPECT_OUTCOME("ok 0302002a", kept);
	EXPECT_NEAR(reply.end, kept->uncertainty, kept->rx_end);
	sleep_ns(100 * MS);
	EXPECT_SAME(0, bus_trace(&self->bus).count);
}

TEST_F(table, events_come_on_change_if_asked)
{
	static const char *const expected[] = {
		"ok 03020001", "ok 03020002", "checksum", "ok 03020002", "exception 8304",
	};
	struct meterline_poll_spec spec = poll_spec(1, READ_ONE, 20 * MS);
	const struct meterline_event *event;

	LINE_SET(&self->bus, RETRIES, 0);
	bus_answer(&self->bus, 3, "0103", "~2ms 0103020001 crc");
	bus_answer(&self->bus, 3, "0103", "~2ms 0103020002 crc");
	bus_answer(&self->bus, 3, "0103", "~2ms 0103020002 badcrc");
	bus_answer(&self->bus, 3, "0103", "~2ms 0103020002 crc");
	bus_answer(&self->bus, 0, "0103", "~2ms 018304 crc");
	MUST(self->bus.ml, meterline_listen(self->bus.ml, METERLINE_MCGRP_RESULTS));
	spec.on_change = true;
	add_polls(&self->bus, &spec, 1);

	for (size_t i = 0; i < ARRAY_SIZE(expected); i++) {
		event = next_event(self->bus.ml);
		ASSERT_EQ(METERLINE_EVENT_POLL, event->type);
		EXPECT_SAME(i + 1, event->poll->seq);
		EXPECT_OUTCOME(expected[i], event->poll->result);
	}
	EXPECT_EQ(-EAGAIN, meterline_next_event(self->bus.ml, 500, &event));
}

TEST_F(table, slow_listener_can_tell_and_catch_up)
{
	uint64_t id, before, kept, seq;
	int room = 4096;

	bus_answer(&self->bus, 100, "0103", "~2ms 0103020001 crc");
	bus_answer(&self->bus, 0, "0103", "~2ms 0103020002 crc");
	MUST(self->bus.ml, meterline_listen(self->bus.ml, METERLINE_MCGRP_RESULTS));
	setsockopt(meterline_event_fd(self->bus.ml), SOL_SOCKET, SO_RCVBUF, &room, sizeof(room));
	id = add_poll(&self->bus, 1, READ_ONE, 10 * MS);
	sleep_ns(2 * SECOND);

	before = poll_of(&self->bus, id)->seq;
	ASSERT_EQ(METERLINE_EVENT_LOST, next_event(self->bus.ml)->type);
	EXPECT_OUTCOME("ok 03020002", poll_of(&self->bus, id)->result);
	kept = poll_of(&self->bus, id)->seq;
	EXPECT_NEAR(200, 5, kept);
	/* Nothing stale follows the loss, and nothing is missing after the kept result. */
	seq = next_event(self->bus.ml)->poll->seq;
	EXPECT_AT_LEAST(before + 1, seq);
	EXPECT_AT_MOST(kept + 1, seq);
	EXPECT_SAME(seq + 1, next_event(self->bus.ml)->poll->seq);
}

TEST_HARNESS_MAIN
