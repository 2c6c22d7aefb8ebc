// SPDX-License-Identifier: GPL-2.0-only
/* The list of attached lines, in the order of their device numbers. */
#include <linux/mutex.h>

#include "lines.h"

static DEFINE_MUTEX(ml_lines_lock);
static LIST_HEAD(ml_lines);
static unsigned int ml_lines_count;
static unsigned int ml_lines_changes;

static struct ml_line *ml_lines_first_from(u64 devt)
{
	struct ml_line *line;

	lockdep_assert_held(&ml_lines_lock);

	list_for_each_entry(line, &ml_lines, node)
		if (line->devt >= devt)
			return line;
	return NULL;
}

/* @announce runs before anybody can find the line, and so before its other events. */
int ml_lines_add(struct ml_line *line, void (*announce)(struct ml_line *line))
{
	struct ml_line *next;
	int err = 0;

	mutex_lock(&ml_lines_lock);
	next = ml_lines_first_from(line->devt);
	if (ml_lines_count == METERLINE_MAX_LINES) {
		pr_notice_ratelimited("%s: %d lines are attached already\n", line->name,
				      METERLINE_MAX_LINES);
		err = -ENOSPC;
	} else if (next && next->devt == line->devt) {
		/* Ptys of different devpts mounts share numbers. */
		err = -EEXIST;
	} else {
		list_add_tail(&line->node, next ? &next->node : &ml_lines);
		ml_lines_count++;
		WRITE_ONCE(ml_lines_changes, ml_lines_changes + 1);
		announce(line);
	}
	mutex_unlock(&ml_lines_lock);
	return err;
}

void ml_lines_remove(struct ml_line *line)
{
	mutex_lock(&ml_lines_lock);
	list_del(&line->node);
	ml_lines_count--;
	WRITE_ONCE(ml_lines_changes, ml_lines_changes + 1);
	mutex_unlock(&ml_lines_lock);
}

/* A reference to the first line whose number is at least @devt, or NULL. */
struct ml_line *ml_lines_get_from(u64 devt)
{
	struct ml_line *line;

	mutex_lock(&ml_lines_lock);
	line = ml_lines_first_from(devt);
	if (line)
		kref_get(&line->kref);
	mutex_unlock(&ml_lines_lock);
	return line;
}

struct ml_line *ml_lines_get(dev_t devt)
{
	struct ml_line *line = ml_lines_get_from(devt);

	if (line && line->devt != devt) {
		ml_line_put(line);
		return NULL;
	}
	return line;
}

/* Changes with the list, and is never 0. */
unsigned int ml_lines_generation(void)
{
	return READ_ONCE(ml_lines_changes) << 1 | 1;
}

void ml_lines_drop_owner(u32 owner)
{
	struct ml_line *line;

	mutex_lock(&ml_lines_lock);
	list_for_each_entry(line, &ml_lines, node)
		ml_line_drop_owner(line, owner);
	mutex_unlock(&ml_lines_lock);
}
