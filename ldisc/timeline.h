/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef ML_TIMELINE_H
#define ML_TIMELINE_H

#include <linux/rbtree.h>

/**
 * struct ml_slot - a periodic job's next run
 * @node: in the timeline, ordered by @due
 * @due: it may not run earlier
 * @deadline: among those that are due, the earliest runs first
 * @subtree_deadline: the earliest deadline at or below @node
 */
struct ml_slot {
	struct rb_node node;
	s64 due;
	s64 deadline;
	s64 subtree_deadline;
};

void ml_timeline_add(struct rb_root_cached *timeline, struct ml_slot *slot);
void ml_timeline_remove(struct rb_root_cached *timeline, struct ml_slot *slot);
struct ml_slot *ml_timeline_most_urgent(struct rb_root_cached *timeline, s64 time);

static inline struct ml_slot *ml_timeline_first(struct rb_root_cached *timeline)
{
	return rb_entry_safe(rb_first_cached(timeline), struct ml_slot, node);
}

#endif
