// SPDX-License-Identifier: GPL-2.0-only
/* n_meter: a line discipline that frames, times and timestamps meter protocols. */
#include <linux/module.h>
#include <linux/tty.h>

#include "netlink.h"

static int ldisc = N_DEVELOPMENT;
module_param(ldisc, int, 0444);
MODULE_PARM_DESC(ldisc, "Line discipline number; must be absent from /proc/tty/ldiscs (default 29)");

static int __init ml_init(void)
{
	int err;

	/* The core overwrites an occupied number in silence, and these two always are. */
	if (ldisc <= N_TTY || ldisc == N_NULL || ldisc >= NR_LDISCS) {
		pr_err("ldisc=%d: choose a number from 1 to %d that /proc/tty/ldiscs does not list\n",
		       ldisc, NR_LDISCS - 1);
		return -EINVAL;
	}

	err = ml_nl_register();
	if (err)
		return err;
	err = ml_ldisc_register(ldisc, &ml_nl_observer);
	if (err)
		ml_nl_unregister();
	return err;
}

/* Each attached tty holds a reference to the module, so no line is left by now. */
static void __exit ml_exit(void)
{
	ml_ldisc_unregister();
	ml_nl_unregister();
}

module_init(ml_init);
module_exit(ml_exit);

MODULE_DESCRIPTION("Line discipline for meter protocols");
MODULE_LICENSE("GPL");
MODULE_ALIAS_LDISC(N_DEVELOPMENT);
MODULE_ALIAS_GENL_FAMILY(METERLINE_FAMILY_NAME);
