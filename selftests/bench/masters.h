/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The masters that are compared, behind one interface. */
#ifndef MASTERS_H
#define MASTERS_H

#include "rig.h"

enum master { METERLINE, LIBMODBUS, LIBMODBUS_CAREFUL, PYMODBUS, MASTERS };

extern const char *const master_names[MASTERS];

/* Ten registers from each of the units from 1, at each multiple of the period or back to back. */
struct polling {
	int64_t duration;
	int64_t period;
	unsigned int units;
};

/* Reset bus 0 for @master, which is started if need be. */
void master_open(enum master master, struct bus *bus, unsigned int speed);
/* Return the CPU time of the master's process or thread. */
int64_t master_poll(enum master master, struct bus *bus, struct polling polling);

#endif
