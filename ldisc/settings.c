// SPDX-License-Identifier: GPL-2.0-only
/* Defaults, and the layering of a device's settings over its line's. */
#include <linux/bitops.h>
#include <linux/time64.h>

#include "settings.h"

const struct ml_settings ml_default_settings = {
	.given = ML_SETTING_BIT(PROTOCOL) | ML_SETTING_BIT(TIMEOUT) | ML_SETTING_BIT(RETRIES) |
		 ML_SETTING_BIT(PAUSE) | ML_SETTING_BIT(TURNAROUND) | ML_SETTING_BIT(ECHO) |
		 ML_SETTING_BIT(GAPS) | ML_SETTING_BIT(OFFLINE_AFTER) | ML_SETTING_BIT(BACKOFF) |
		 ML_SETTING_BIT(RECEIVE),
	.value = {
		[METERLINE_A_SETTING_PROTOCOL] = METERLINE_PROTOCOL_MODBUS_RTU,
		[METERLINE_A_SETTING_TIMEOUT] = NSEC_PER_SEC,
		[METERLINE_A_SETTING_RETRIES] = 2,
		[METERLINE_A_SETTING_TURNAROUND] = 100 * NSEC_PER_MSEC,
		[METERLINE_A_SETTING_GAPS] = METERLINE_GAPS_STRICT,
		[METERLINE_A_SETTING_OFFLINE_AFTER] = 3,
		[METERLINE_A_SETTING_BACKOFF] = 10ULL * NSEC_PER_SEC,
		[METERLINE_A_SETTING_RECEIVE] = METERLINE_RECEIVE_DIRECT,
	},
};

/* Copy those settings in @mask that @from gives. */
void ml_settings_merge(struct ml_settings *to, const struct ml_settings *from, u64 mask)
{
	mask &= from->given;
	to->given |= mask;
	for (; mask; mask &= mask - 1)
		to->value[__ffs64(mask)] = from->value[__ffs64(mask)];
}

void ml_settings_unset(struct ml_settings *settings, u64 mask)
{
	mask &= settings->given;
	settings->given &= ~mask;
	for (; mask; mask &= mask - 1)
		settings->value[__ffs64(mask)] = 0;
}

/* Do @a and @b agree on the settings in @mask? */
bool ml_settings_equal(const struct ml_settings *a, const struct ml_settings *b, u64 mask)
{
	if ((a->given ^ b->given) & mask)
		return false;
	for (mask &= a->given; mask; mask &= mask - 1)
		if (a->value[__ffs64(mask)] != b->value[__ffs64(mask)])
			return false;
	return true;
}
