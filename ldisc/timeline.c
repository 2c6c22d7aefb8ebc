// SPDX-License-Identifier: GPL-2.0-only
/*
 * Find the earliest deadline among the slots that are due, in logarithmic time.
 *
 * One augmented tree does it. With a second tree for slots that are due, thousands
 * that fall due together would all have to move before the first could run.
 */
#include <linux/minmax.h>
#include <linux/rbtree_augmented.h>

#include "timeline.h"

#define ml_slot_of(rb)	rb_entry_safe(rb, struct ml_slot, node)

static bool ml_slot_update(struct ml_slot *slot, bool may_stop)
{
	struct ml_slot *left = ml_slot_of(slot->node.rb_left);
	struct ml_slot *right = ml_slot_of(slot->node.rb_right);
	s64 earliest = slot->deadline;

	if (left)
		earliest = min(earliest, left->subtree_deadline);
	if (right)
		earliest = min(earliest, right->subtree_deadline);
	if (may_stop && slot->subtree_deadline == earliest)
		return true;
	slot->subtree_deadline = earliest;
	return false;
}

RB_DECLARE_CALLBACKS(static, ml_slot_callbacks, struct ml_slot, node, subtree_deadline,
		     ml_slot_update);

/* Slots that are due together keep the order in which they were added. */
void ml_timeline_add(struct rb_root_cached *timeline, struct ml_slot *slot)
{
	struct rb_node **link = &timeline->rb_root.rb_node;
	struct rb_node *parent = NULL;
	bool leftmost = true;

	while (*link) {
		struct ml_slot *other = ml_slot_of(*link);

		parent = *link;
		other->subtree_deadline = min(other->subtree_deadline, slot->deadline);
		if (slot->due < other->due) {
			link = &parent->rb_left;
		} else {
			link = &parent->rb_right;
			leftmost = false;
		}
	}
	slot->subtree_deadline = slot->deadline;
	rb_link_node(&slot->node, parent, link);
	rb_insert_augmented_cached(&slot->node, timeline, leftmost, &ml_slot_callbacks);
}

void ml_timeline_remove(struct rb_root_cached *timeline, struct ml_slot *slot)
{
	rb_erase_augmented_cached(&slot->node, timeline, &ml_slot_callbacks);
	RB_CLEAR_NODE(&slot->node);
}

/* The leftmost slot with the earliest deadline at or below @slot. */
static struct ml_slot *ml_slot_descend(struct ml_slot *slot)
{
	for (;;) {
		struct ml_slot *left = ml_slot_of(slot->node.rb_left);
		bool to_the_left = left && left->subtree_deadline == slot->subtree_deadline;

		if (!to_the_left && slot->deadline == slot->subtree_deadline)
			return slot;
		slot = to_the_left ? left : ml_slot_of(slot->node.rb_right);
	}
}

/* The slot with the earliest deadline among those due by @time, or NULL. */
struct ml_slot *ml_timeline_most_urgent(struct rb_root_cached *timeline, s64 time)
{
	struct ml_slot *slot = ml_slot_of(timeline->rb_root.rb_node);
	struct ml_slot *best = NULL;
	bool best_is_subtree = false;
	s64 earliest = S64_MAX;

	while (slot) {
		struct ml_slot *left = ml_slot_of(slot->node.rb_left);

		if (slot->due > time) {
			slot = left;
			continue;
		}
		/* This slot is due, and so is all to its left. */
		if (left && left->subtree_deadline < earliest) {
			best = left;
			best_is_subtree = true;
			earliest = left->subtree_deadline;
		}
		if (slot->deadline < earliest) {
			best = slot;
			best_is_subtree = false;
			earliest = slot->deadline;
		}
		slot = ml_slot_of(slot->node.rb_right);
	}
	return best_is_subtree ? ml_slot_descend(best) : best;
}
