/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What all fuzz targets share. They run at the top of the tree. */
#ifndef FUZZ_H
#define FUZZ_H

#include <errno.h>
#include <meterline_map.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "macros.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

_Noreturn void fuzz_fail(const char *file, int line, const char *condition);
#define require(condition) ((condition) ? (void)0 : fuzz_fail(__FILE__, __LINE__, #condition))

/* A path at which @data can be read, until the next call. */
const char *fuzz_file(const void *data, size_t size);
/* A map that is known to be good. It is loaded once. */
const struct meterline_map *fuzz_map(const char *name);

/* With FUZZ_TRACE set, targets tell what happens. */
bool is_traced(void);
bool is_printable(const char *text);
/* One line that says something, and that cannot take over a terminal. */
bool is_message(const char *text);

#endif
