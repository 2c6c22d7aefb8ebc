/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef ML_LINES_H
#define ML_LINES_H

#include "../ldisc/line.h"

int ml_lines_add(struct ml_line *line, void (*announce)(struct ml_line *line));
void ml_lines_remove(struct ml_line *line);
struct ml_line *ml_lines_get_from(u64 devt);
struct ml_line *ml_lines_get(dev_t devt);
unsigned int ml_lines_generation(void);
void ml_lines_drop_owner(u32 owner);

#endif
