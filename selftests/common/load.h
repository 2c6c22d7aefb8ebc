/* SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef LOAD_H
#define LOAD_H

enum load {
	LOAD_IDLE,
	LOAD_BUSY, /* eight busy loops */
	LOAD_REALTIME, /* a SCHED_FIFO 10 task, busy 7 ms in 10 */
	LOADS,
};

extern const char *const load_names[LOADS];

/* Replace the current load. It also ends with the program. */
void set_load(enum load load);

#endif
