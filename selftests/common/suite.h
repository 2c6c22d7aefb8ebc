/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What every suite in the virtual machine needs. */
#ifndef SUITE_H
#define SUITE_H

#include <kselftest_harness.h>

#include "load.h"
#include "rig.h"

/* Virtual seconds are cheap. */
#undef TEST_TIMEOUT_DEFAULT
#define TEST_TIMEOUT_DEFAULT 600

#define READ_ONE "0300000001"
#define READ_TEN "030000000a"

/* The harness compares like with like; these take any integers. */
#define EXPECT_AT_LEAST(low, seen) EXPECT_LE((long long)(low), (long long)(seen))
#define EXPECT_AT_MOST(high, seen) EXPECT_GE((long long)(high), (long long)(seen))
#define EXPECT_SAME(expected, seen) EXPECT_EQ((long long)(expected), (long long)(seen))
#define EXPECT_NEAR(expected, margin, seen) \
	EXPECT_AT_MOST(margin, llabs((long long)(seen) - (long long)(expected)))
#define EXPECT_OUTCOME(expected, result) \
	EXPECT_STREQ(wiretext_outcome(expected), outcome_of(result))
#define EXPECT_CONTAINS(part, text) EXPECT_STREQ(part, strstr(text, part) ? (part) : (text))

/* An expectation of speed or size, which the debug kernel cannot meet. The others judge it. */
#define FIGURE(expectation)            \
	do {                           \
		if (on_debug_kernel()) \
			break;         \
		expectation;           \
	} while (0)

/* A fixture that is one bus at @speed. */
#define BUS_FIXTURE(name, speed)                \
	FIXTURE(name)                           \
	{                                       \
		struct bus bus;                 \
	};                                      \
	FIXTURE_SETUP(name)                     \
	{                                       \
		bus_open(&self->bus, 0, speed); \
	}                                       \
	FIXTURE_TEARDOWN(name)                  \
	{                                       \
		set_load(LOAD_IDLE);            \
		bus_close(&self->bus);          \
	}

#endif
