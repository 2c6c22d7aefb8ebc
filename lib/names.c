// SPDX-License-Identifier: LGPL-2.1-or-later
/* The words for the kernel's enumerations, as in the netlink spec. */
#include "internal.h"

#define WIRING "Check termination, bias and shielding, and that no two devices share the unit"

static const struct {
	const char *name;
	const char *advice;
} statuses[] = {
	[METERLINE_STATUS_OK] = { "ok", "done" },
	[METERLINE_STATUS_EXCEPTION] = { "exception", "the device refused the request" },
	[METERLINE_STATUS_TIMEOUT] = { "timeout",
				       "no reply. Check the unit, the speed and parity, the device's power, and that A "
				       "and B are not swapped; a slow device needs a longer \"timeout\"" },
	[METERLINE_STATUS_CHECKSUM] = { "checksum", "the reply failed its checksum. " WIRING },
	[METERLINE_STATUS_GAP] = { "gap",
				   "the reply paused for longer than the protocol allows. To accept this device as "
				   "it is, set \"gaps lenient\" on it or on the line" },
	[METERLINE_STATUS_PARITY] = { "parity",
				      "the reply had a parity error. Check that the port's parity is the device's" },
	[METERLINE_STATUS_FRAMING] = { "framing",
				       "the reply had a framing error. Check that the port's speed and format are the "
				       "device's, and that A and B are not swapped" },
	[METERLINE_STATUS_OVERRUN] = { "overrun",
				       "the port lost characters. Lower its \"rx-trigger\" or the speed" },
	[METERLINE_STATUS_TRUNCATED] = { "truncated", "the reply stopped short. " WIRING },
	[METERLINE_STATUS_ECHO] = { "echo",
				    "the port receives what it sends, but the line has \"echo off\". "
				    "Set \"echo on\" with meterctl line set" },
	[METERLINE_STATUS_BABBLE] = { "babble",
				      "the bus does not fall silent. Check its bias, and disconnect devices one by one "
				      "to find one that keeps sending" },
	[METERLINE_STATUS_SECOND_MASTER] = { "second-master",
					     "another master is sending requests on this bus. Only one may: disconnect the other" },
	[METERLINE_STATUS_SPEED] = { "speed",
				     "the port cannot make this speed or format, so nothing was sent. Choose another "
				     "\"speed\" or \"format\"" },
	[METERLINE_STATUS_STALLED] = { "stalled",
				       "the port did not send the request. Check the adapter and its driver" },
	[METERLINE_STATUS_RECONFIGURED] = { "reconfigured",
					    "another program changed the port's speed or format in mid-exchange. Try again" },
	[METERLINE_STATUS_DETACHED] = { "detached",
					"the line discipline was detached from the port. Run ldattach again" },
	[METERLINE_STATUS_HANGUP] = { "hangup",
				      "the port was hung up or unplugged. Once it is back, end the old ldattach and run "
				      "it again" },
	[METERLINE_STATUS_CANCELLED] = { "cancelled", "the client went away" },
	[METERLINE_STATUS_OFFLINE] = { "offline",
				       "the device is offline, and its polls wait until it answers a probe" },
	[METERLINE_STATUS_STRAY] = { "stray",
				     "bytes arrived that made no frame. Check the speed, the parity and the bus's bias" },
	[METERLINE_STATUS_LATE] = { "late",
				    "a reply came after its timeout. Give that device a longer \"timeout\"" },
	[METERLINE_STATUS_WRONG_UNIT] = { "wrong-unit",
					  "a reply came from a unit that was not asked. Check the device's own address" },
	[METERLINE_STATUS_MISMATCH] = { "mismatch",
					"a reply came whose function or length does not fit the request. Check the "
					"request against the device's manual" },
	[METERLINE_STATUS_NO_ECHO] = { "no-echo",
				       "the request did not come back, but the line has \"echo on\". If the port does not "
				       "receive what it sends, set \"echo off\"" },
	[METERLINE_STATUS_MERGED] = { "merged", "two frames arrived as one, and were told apart" },
	[METERLINE_STATUS_FALSE_END] = { "false-end",
					 "part of a frame passed the checksum by chance, and was not taken for its end" },
};

const char *meterline_status_name(unsigned int status)
{
	return status < ARRAY_SIZE(statuses) ? statuses[status].name : "unknown";
}

const char *meterline_status_advice(unsigned int status)
{
	return status < ARRAY_SIZE(statuses) ? statuses[status].advice :
					       "the module is newer than this program: update it";
}

#define NAME_OF(value, names) ((value) < ARRAY_SIZE(names) ? (names)[value] : "unknown")

const char *meterline_source_name(unsigned int source)
{
	static const char *const names[] = { "counter", "buffer", "delivery" };

	return NAME_OF(source, names);
}

const char *meterline_batching_name(unsigned int batching)
{
	static const char *const names[] = { "unknown", "unbatched", "batched" };

	return NAME_OF(batching, names);
}

const char *meterline_state_name(unsigned int state)
{
	static const char *const names[] = { "unknown", "online", "offline" };

	return NAME_OF(state, names);
}

const char *meterline_priority_name(unsigned int priority)
{
	static const char *const names[] = { "normal", "high", "low" };

	return NAME_OF(priority, names);
}
