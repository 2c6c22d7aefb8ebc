/* SPDX-License-Identifier: GPL-2.0-only */
/* All that differs between the supported kernels, except for ldisc/flip.c. */
#ifndef ML_COMPAT_H
#define ML_COMPAT_H

#include <linux/hrtimer.h>
#include <linux/version.h>
#include <net/genetlink.h>

#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 6, 0)
#define ml_rx_count_t		int
#define ml_rx_flag_t		char
#define genl_info_dump(cb)	genl_dumpit_info(cb)
#else
#define ml_rx_count_t		size_t
#define ml_rx_flag_t		u8
#endif

#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 7, 0)
#define ml_range_const
#else
#define ml_range_const		const
#endif

#define ML_HAVE_DISABLE_WORK	(LINUX_VERSION_CODE >= KERNEL_VERSION(6, 10, 0))

#ifndef GENL_MCAST_CAP_NET_ADMIN
#define GENL_MCAST_CAP_NET_ADMIN GENL_UNS_ADMIN_PERM
#endif

/* Some stable kernels have hrtimer_setup() backported, so the name is our own. */
static inline void ml_hrtimer_setup(struct hrtimer *timer,
				    enum hrtimer_restart (*function)(struct hrtimer *timer),
				    enum hrtimer_mode mode)
{
#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 13, 0)
	hrtimer_init(timer, CLOCK_MONOTONIC, mode);
	timer->function = function;
#else
	hrtimer_setup(timer, function, CLOCK_MONOTONIC, mode);
#endif
}

#endif
