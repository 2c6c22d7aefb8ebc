/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The interface between a line and its protocol engine.
 *
 * An engine is a pure state machine: it does not allocate, lock, sleep or read
 * a clock. The line calls its operations and then reads struct ml_link for what
 * to do next. All times are nanoseconds.
 */
#ifndef ML_PROTO_H
#define ML_PROTO_H

#include "env.h"

/* Far enough away for any clock, and safe to add a few of. */
#define ML_NEVER	(S64_MAX / 8)

/* For notice(): no device can be blamed. */
#define ML_NO_UNIT	(-1)

/* An instant, known to lie between two times. */
struct ml_span {
	s64 earliest;
	s64 latest;
};

/**
 * struct ml_wire - what the port can do and see
 * @speed: bits a second
 * @char_ns: the time of one character
 * @char_min: the shortest that another station's character can take
 * @char_max: the longest
 * @lag: the longest that the port holds a byte back; ML_NEVER if unknown
 * @blind: @lag, or if that is unknown, the longest that is worth waiting for
 */
struct ml_wire {
	u32 speed;
	s64 char_ns;
	s64 char_min;
	s64 char_max;
	s64 lag;
	s64 blind;
};

/**
 * struct ml_char - a received character
 * @after: its last stop bit ended no earlier than this, less the wire's lag.
 *	The lag is applied on use, since the frame itself may teach it.
 * @by: its last stop bit had ended by this time
 * @value: the byte
 * @fault: 0, or METERLINE_STATUS_PARITY, _FRAMING or _OVERRUN
 */
struct ml_char {
	s64 after;
	s64 by;
	u8 value;
	u8 fault;
};

/**
 * struct ml_request - one attempt at a transaction
 * @data: the payload, valid until the attempt ends
 * @len: its length
 * @unit: the station
 * @strict_gaps: refuse a reply with a proven pause inside it
 * @not_before: the earliest time to send
 * @pause: the least silence before sending
 * @timeout: from the request's last stop bit to the reply's first start bit
 * @turnaround: the silence after a broadcast
 * @usual_latency: the device has never answered sooner; 0 if that is not known
 */
struct ml_request {
	const u8 *data;
	u16 len;
	u8 unit;
	bool strict_gaps;
	s64 not_before;
	s64 pause;
	s64 timeout;
	s64 turnaround;
	s64 usual_latency;
};

/**
 * struct ml_shape - what can be told of a transaction beforehand
 * @reply_max: the longest payload that can answer it
 * @chars: the characters that it is likely to put on the wire, both ways
 * @broadcast: nobody answers, and it is never repeated
 */
struct ml_shape {
	u16 reply_max;
	u16 chars;
	bool broadcast;
};

/**
 * struct ml_outcome - how an attempt ended
 * @status: an enum meterline_status
 * @dropped: what was last dropped during the wait, or 0
 * @sent: the request reached the port, and @tx_start and @tx_end hold
 * @heard: the device spoke, if not always intelligibly
 * @outstanding: a reply may still come
 * @reply_len: the length of the reply's payload; if not 0, the rx times hold
 * @tx_start: the request's first start bit
 * @tx_end: the end of its last stop bit
 * @rx_start: the reply's first start bit
 * @rx_end: the end of its last stop bit
 */
struct ml_outcome {
	u8 status;
	u8 dropped;
	bool sent;
	bool heard;
	bool outstanding;
	u16 reply_len;
	struct ml_span tx_start;
	struct ml_span tx_end;
	struct ml_span rx_start;
	struct ml_span rx_end;
};

/**
 * struct ml_watch - how closely an engine wants the wire watched
 * @from: bytes that matter can arrive from this time on; ML_NEVER if none do
 * @more: bytes still predicted of the frame under way, or 0
 * @gap: the pause inside that frame which must not go unseen, or ML_NEVER
 */
struct ml_watch {
	s64 from;
	unsigned int more;
	s64 gap;
};

/**
 * struct ml_link - what a line and its engine share
 * @state: the engine's own, zeroed before reset()
 * @wire: the port
 * @echo: the port receives what it sends
 * @patience: how long another master's request may take to be answered
 * @notice: counts @count things dropped for the reason @status
 * @tx: bytes to send at once. The line answers with sent() or abort(), or changes
 *	@wire and lets the engine decide again.
 * @tx_len: their number, or 0; it holds until the next advance()
 * @done: the attempt has ended. The line clears this.
 * @outcome: how it ended
 * @reply: the reply's payload, valid until the next submit()
 * @deadline: when advance() is next due; ML_NEVER if only input matters
 * @free_at: the earliest that a request could go out
 * @watch: see struct ml_watch
 *
 * The line owns the first five members and the engine the rest. The last three
 * hold after each advance().
 */
struct ml_link {
	void *state;
	const struct ml_wire *wire;
	bool echo;
	s64 patience;
	void (*notice)(struct ml_link *link, int unit, u8 status, unsigned int count);

	const u8 *tx;
	u16 tx_len;
	bool done;
	struct ml_outcome outcome;
	const u8 *reply;

	s64 deadline;
	s64 free_at;
	struct ml_watch watch;
};

/**
 * struct ml_proto - a link protocol
 * @state_size: the size of ml_link.state
 * @inspect: check a payload; return NULL, or why it cannot be sent
 * @silence: the silence that separates frames
 * @reset: nothing is known of the wire before @now
 * @submit: begin an attempt; there is one at a time. An empty request only
 *	waits for its turn on the wire, and is then aborted.
 * @sent: the bytes of ml_link.tx went out in these times; called again
 *	whenever the line learns better
 * @receive: characters arrived
 * @advance: every byte that the port had shown by @heard has been received
 * @abort: end the attempt at once with @status
 */
struct ml_proto {
	size_t state_size;
	const char *(*inspect)(u8 unit, const u8 *data, size_t len, struct ml_shape *shape);
	s64 (*silence)(const struct ml_wire *wire);
	void (*reset)(struct ml_link *link, s64 now);
	void (*submit)(struct ml_link *link, const struct ml_request *request);
	void (*sent)(struct ml_link *link, struct ml_span start, struct ml_span end);
	void (*receive)(struct ml_link *link, const struct ml_char *chars, size_t count);
	void (*advance)(struct ml_link *link, s64 heard);
	void (*abort)(struct ml_link *link, u8 status);
};

extern const struct ml_proto ml_modbus_rtu;

const struct ml_proto *ml_proto_get(unsigned int protocol);

/* The silence between two successive characters that can be proven; may be negative. */
static inline s64 ml_proven_gap(const struct ml_wire *wire, const struct ml_char *first,
				const struct ml_char *second)
{
	return second->after - wire->lag - wire->char_max - first->by;
}

void ml_stamp_reply(struct ml_link *link, const struct ml_char *chars, size_t count);

#endif
