// SPDX-License-Identifier: GPL-2.0-or-later
/* meterctl poll watch: follow results, and catch up from the kept replies after a loss. */
#include <string.h>

#include "meterctl.h"

struct watch {
	const char *port;
	uint32_t port_number;
	uint64_t results_left;
};

static void begin_record(const char *event, const char *label, const char *name)
{
	out_object(NULL);
	if (name)
		print_port(name);
	out_string("event", label, event);
}

static void end_record(void)
{
	out_close();
	out_end_line();
	out_flush();
}

static void print_poll_result(const struct meterline_poll *poll, bool kept, struct watch *watch)
{
	if (!poll->result || !watch->results_left)
		return;
	watch->results_left--;
	begin_record(kept ? "kept" : "result", kept ? "" : NULL, poll->name);
	out_number("seq", NULL, poll->seq);
	out_number("id", "poll", poll->id);
	out_number("unit", "unit", poll->spec.request.unit);
	print_outcome(poll->result);
	end_record();
}

static void print_kept_result(const struct meterline_poll *poll, void *watch)
{
	print_poll_result(poll, true, watch);
}

static bool is_watched(const struct watch *watch, uint32_t port_number)
{
	return !watch->port || port_number == watch->port_number;
}

/* Return the exit status, or -1 to go on. */
static int handle(struct meterline *ml, const struct meterline_event *event, struct watch *watch)
{
	if (event->type == METERLINE_EVENT_LOST) {
		begin_record("lost", NULL, NULL);
		out_word("events were lost; the kept results follow");
		end_record();
		return library_status(ml, meterline_poll_each(ml, watch->port, print_kept_result, watch)) ?:
			       -1;
	}

	if (event->poll && is_watched(watch, event->poll->port)) {
		print_poll_result(event->poll, false, watch);
	} else if (event->device && is_watched(watch, event->device->port)) {
		begin_record("device", NULL, event->device->name);
		out_number("unit", "unit", event->device->unit);
		out_string("state", "", meterline_state_name(event->device->state));
		end_record();
	} else if (event->type == METERLINE_EVENT_LINE_DEL &&
		   is_watched(watch, event->line->port)) {
		begin_record("detached", "", event->line->name);
		end_record();
		if (watch->port)
			return EXIT_FAILED;
	}
	return -1;
}

int do_poll_watch(struct meterline *ml, struct args *args)
{
	struct watch watch = { .results_left = UINT64_MAX };
	const struct meterline_event *event;
	const struct meterline_line *line;
	int err, status = -1;

	if (strcmp(args_peek(args), "count") != 0)
		watch.port = args_optional_port(args);
	if (args_match(args, "count"))
		watch.results_left = args_number(args, "count", UINT64_MAX);
	args_end(args);

	err = meterline_listen(ml, METERLINE_MCGRP_RESULTS);
	err = err ?: meterline_listen(ml, METERLINE_MCGRP_STATE);
	if (!err && watch.port) {
		err = meterline_line_get(ml, watch.port, &line);
		watch.port_number = err ? 0 : line->port;
	}

	while (!err && status < 0 && watch.results_left) {
		err = meterline_next_event(ml, -1, &event);
		if (!err)
			status = handle(ml, event, &watch);
	}
	return status < 0 ? library_status(ml, err) : status;
}
