/* SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef METERCTL_H
#define METERCTL_H

#include <meterline.h>
#include <meterline_modbus.h>

#include "args.h"
#include "out.h"

#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))

enum exit_status {
	EXIT_DONE,
	EXIT_FAILED, /* the device or the line */
	EXIT_USAGE,
};

struct command {
	const char *name;
	int (*run)(struct meterline *ml, struct args *args);
};

/* main.c */
int run_verb(struct meterline *ml, struct args *args, const struct command *verbs);
int library_status(struct meterline *ml, int err);
void *grow(void *array, size_t count, size_t size);

/* One file an object */
extern const char line_help[], device_help[], send_help[], read_help[], write_help[], poll_help[];
int do_line(struct meterline *ml, struct args *args);
int do_device(struct meterline *ml, struct args *args);
int do_send(struct meterline *ml, struct args *args);
int do_read(struct meterline *ml, struct args *args);
int do_write(struct meterline *ml, struct args *args);
int do_poll(struct meterline *ml, struct args *args);
int do_poll_watch(struct meterline *ml, struct args *args);

/* settings.c */
bool parse_setting(struct args *args, bool for_device, struct meterline_settings *settings);
void print_settings(const struct meterline_settings *settings);

/* result.c */
void print_port(const char *name);
void print_stats(const struct meterline_stats *stats);
void print_outcome(const struct meterline_result *result);
void print_result(const struct meterline_result *result);
int result_status(const char *port, unsigned int unit, const struct meterline_result *result);

#endif
