// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * A libmodbus master for the benchmark. Usage: libmodbus_master PORT plain|careful
 *
 * "careful" sleeps t3.5 before each request and runs at SCHED_FIFO 50. Each line of input,
 * "SPEED T35 DURATION PERIOD UNITS" with times in ns, starts one run: ten registers from each
 * unit at every multiple of the period, or back to back. An empty line of output ends it.
 */
#include <err.h>
#include <errno.h>
#include <modbus.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define SECOND 1000000000LL

struct run {
	long long speed, t35, duration, period, units;
};

static long long now_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * SECOND + now.tv_nsec;
}

static void sleep_until(long long time)
{
	clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME,
			&(struct timespec){ time / SECOND, time % SECOND }, NULL);
}

static void poll_units(const char *port, const struct run *run, int careful)
{
	modbus_t *master = modbus_new_rtu(port, (int)run->speed, 'E', 8, 1);
	long long end = now_ns() + run->duration, quiet_at = 0;
	uint16_t registers[10];

	if (!master || modbus_connect(master))
		errx(1, "%s: %s", port, modbus_strerror(errno));
	while (now_ns() < end) {
		if (run->period)
			sleep_until((now_ns() / run->period + 1) * run->period);
		for (int unit = 1; unit <= run->units; unit++) {
			if (careful)
				sleep_until(quiet_at);
			modbus_set_slave(master, unit);
			modbus_read_registers(master, 0, 10, registers);
			quiet_at = now_ns() + run->t35;
		}
	}
	modbus_close(master);
	modbus_free(master);
}

int main(int argc, char **argv)
{
	char line[128], *next;
	struct run run;
	int careful;

	if (argc != 3)
		errx(2, "usage: libmodbus_master PORT plain|careful");
	careful = strcmp(argv[2], "careful") == 0;
	if (careful && sched_setscheduler(0, SCHED_FIFO, &(struct sched_param){ 50 }))
		err(1, "SCHED_FIFO");

	while (puts("") >= 0 && !fflush(stdout) && fgets(line, sizeof(line), stdin)) {
		run.speed = strtoll(line, &next, 10);
		run.t35 = strtoll(next, &next, 10);
		run.duration = strtoll(next, &next, 10);
		run.period = strtoll(next, &next, 10);
		run.units = strtoll(next, &next, 10);
		poll_units(argv[1], &run, careful);
	}
	return 0;
}
