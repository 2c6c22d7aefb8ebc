// SPDX-License-Identifier: GPL-2.0-only
/* The table of protocols, and what all engines share. */
#include "proto.h"

static const struct ml_proto *const ml_protos[] = {
	[METERLINE_PROTOCOL_MODBUS_RTU] = &ml_modbus_rtu,
};

const struct ml_proto *ml_proto_get(unsigned int protocol)
{
	return protocol < ARRAY_SIZE(ml_protos) ? ml_protos[protocol] : NULL;
}

/* Record the times of the reply that @chars make up. */
void ml_stamp_reply(struct ml_link *link, const struct ml_char *chars, size_t count)
{
	const struct ml_char *last = &chars[count - 1];
	const struct ml_wire *wire = link->wire;
	struct ml_outcome *outcome = &link->outcome;
	struct ml_span *start = &outcome->rx_start;
	struct ml_span *end = &outcome->rx_end;

	/*
	 * A reply follows its request, which bounds it where the lag does not.
	 * Emulated ports outrun their own speed, so keep the order regardless.
	 */
	start->latest = max(chars->by - wire->char_min, outcome->tx_start.latest + 1);
	start->earliest = max(chars->after - wire->lag - wire->char_max, outcome->tx_end.earliest);
	start->earliest = min(start->earliest, start->latest);

	end->latest = max(last->by, start->latest + 1);
	end->earliest = max(last->after - wire->lag, start->earliest + (s64)count * wire->char_min);
	end->earliest = min(end->earliest, end->latest);
}
