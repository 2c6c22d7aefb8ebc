// SPDX-License-Identifier: LGPL-2.1-or-later
/* Edit and read a line's table of polls. */
#include <errno.h>

#include "internal.h"

#define ROOM_PER_POLL 96
#define ROOM_PER_ID 16

static int put_poll(struct nl_msg *msg, const struct meterline_poll_spec *spec)
{
	struct nlattr *nest = nla_nest_start(msg, METERLINE_A_TABLE_ADD | NLA_F_NESTED);
	const struct meterline_request *request = &spec->request;

	return !nest || nla_put_u32(msg, METERLINE_A_POLL_UNIT, request->unit) ||
	       nla_put(msg, METERLINE_A_POLL_REQUEST, (int)request->len, request->data) ||
	       (request->repeatable && nla_put_flag(msg, METERLINE_A_POLL_REPEATABLE)) ||
	       nla_put_u64(msg, METERLINE_A_POLL_PERIOD, spec->period) ||
	       (spec->has_phase && nla_put_u64(msg, METERLINE_A_POLL_PHASE, spec->phase)) ||
	       nla_put_u32(msg, METERLINE_A_POLL_PRIORITY, spec->priority) ||
	       (spec->on_change && nla_put_flag(msg, METERLINE_A_POLL_ON_CHANGE)) ||
	       nla_nest_end(msg, nest);
}

static int put_edit(struct nl_msg *msg, const struct meterline_poll_edit *edit)
{
	int err = (edit->flush && nla_put_flag(msg, METERLINE_A_TABLE_FLUSH)) ||
		  (edit->handle_owned && nla_put_flag(msg, METERLINE_A_TABLE_SOCKET_OWNED));
	size_t i;

	for (i = 0; i < edit->n_remove && !err; i++)
		err = nla_put_u64(msg, METERLINE_A_TABLE_DELETE, edit->remove[i]);
	for (i = 0; i < edit->n_add && !err; i++)
		err = put_poll(msg, &edit->add[i]);
	return err;
}

int meterline_poll_edit(struct meterline *ml, const char *port, struct meterline_poll_edit *edit)
{
	size_t i, room = edit->n_remove * ROOM_PER_ID;
	char longest[METERLINE_TIME_LEN];
	struct ml_message *reply;
	struct nl_msg *msg;
	int err;

	err = ml_check_reserved(ml, edit->reserved, ARRAY_SIZE(edit->reserved));
	for (i = 0; i < edit->n_add && !err; i++) {
		err = ml_check_reserved(ml, edit->add[i].reserved, ARRAY_SIZE(edit->add->reserved)) ?:
			      ml_check_request(ml, &edit->add[i].request);
		room += ROOM_PER_POLL + edit->add[i].request.len;
	}
	err = err ?: ml_new_request(ml, METERLINE_CMD_POLL_EDIT, port, room, &msg);
	err = err ?: ml_query(ml, msg, put_edit(msg, edit), &reply);
	if (err == -ERANGE && ml->range_error.type == METERLINE_A_POLL_PERIOD)
		return ml_fail(ml, -EINVAL, "a period is at most %s",
			       meterline_format_time(longest, ml->range_error.max));
	if (err)
		return err;
	ml_decode_edit(&reply->header, edit);
	free(reply);
	return 0;
}

int meterline_poll_get(struct meterline *ml, const char *port, uint64_t id,
		       const struct meterline_poll **poll)
{
	struct ml_message *reply;
	struct nl_msg *msg;
	int err;

	err = ml_new_request(ml, METERLINE_CMD_POLL_GET, port, 0, &msg);
	err = err ?: ml_query(ml, msg, nla_put_u64(msg, METERLINE_A_POLL_ID, id), &reply);
	if (err)
		return err;
	ml_decode_poll(&reply->header, &ml->poll);
	free(reply);
	*poll = &ml->poll.poll;
	return 0;
}

int meterline_poll_each(struct meterline *ml, const char *port, meterline_poll_fn *fn, void *data)
{
	struct ml_messages replies = STAILQ_HEAD_INITIALIZER(replies);
	int err = ml_dump(ml, METERLINE_CMD_POLL_GET, port, &replies);
	struct ml_decoded_poll decoded;
	struct ml_message *reply;

	STAILQ_FOREACH(reply, &replies, link) {
		ml_decode_poll(&reply->header, &decoded);
		fn(&decoded.poll, data);
	}
	ml_free_messages(&replies);
	return err;
}
