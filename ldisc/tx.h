/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef ML_TX_H
#define ML_TX_H

#include "port.h"

/**
 * struct ml_tx - a frame on its way out
 * @bytes: the frame
 * @len: its length
 * @written: how much of it the driver has accepted
 * @started: the hardware has begun to take it
 * @start: its first start bit
 * @end: the end of its last stop bit
 * @check_at: when ml_tx_check() is due; ML_NEVER once the times are final
 * @give_up_at: when a frame that is still queued counts as stalled
 */
struct ml_tx {
	const u8 *bytes;
	unsigned int len;
	unsigned int written;
	bool started;
	struct ml_span start;
	struct ml_span end;
	s64 check_at;
	s64 give_up_at;
};

void ml_tx_begin(struct ml_tx *tx, struct ml_port *port, const u8 *bytes, unsigned int len);
bool ml_tx_check(struct ml_tx *tx, struct ml_port *port);

#endif
