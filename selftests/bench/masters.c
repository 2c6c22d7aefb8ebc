// SPDX-License-Identifier: GPL-2.0-or-later
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

#include "masters.h"

#define UNITS_MAX 10

const char *const master_names[MASTERS] = { "meterline", "libmodbus", "libmodbus-careful",
					    "pymodbus" };

static struct peer {
	const char *program, *option;
	pid_t pid;
	int input, output;
} peers[MASTERS] = {
	[LIBMODBUS] = { "/selftests/peers/libmodbus_master", "plain" },
	[LIBMODBUS_CAREFUL] = { "/selftests/peers/libmodbus_master", "careful" },
	[PYMODBUS] = { "/selftests/peers/pymodbus_master.py" },
};

static void await_peer(const struct peer *peer)
{
	char newline;

	REQUIRE(read(peer->output, &newline, 1) == 1);
}

static void start_peer(struct peer *peer, const char *port)
{
	int input[2], output[2];

	REQUIRE(!pipe2(input, O_CLOEXEC) && !pipe2(output, O_CLOEXEC));
	peer->pid = fork();
	if (!peer->pid) {
		dup2(input[0], STDIN_FILENO);
		dup2(output[1], STDOUT_FILENO);
		execl(peer->program, peer->program, port, peer->option, NULL);
		_exit(1);
	}
	close(input[0]);
	close(output[1]);
	peer->input = input[1];
	peer->output = output[0];
	await_peer(peer);
}

void master_open(enum master master, struct bus *bus, unsigned int speed)
{
	if (master == METERLINE) {
		bus_open(bus, 0, speed);
		MUST(bus->ml, meterline_listen(bus->ml, METERLINE_MCGRP_RESULTS));
		return;
	}
	bus_reset(bus, 0, speed);
	if (!peers[master].pid)
		start_peer(&peers[master], bus->port);
}

/* Like the peers, it hands every reply to a program. */
static int64_t poll_by_meterline(struct bus *bus, struct polling polling)
{
	int64_t cpu = thread_use(bus).cpu_ns, end = now_ns() + polling.duration;
	struct meterline_poll_spec specs[UNITS_MAX];
	const struct meterline_event *event;
	int err;

	for (unsigned int i = 0; i < polling.units; i++) {
		specs[i] = poll_spec(i + 1, "030000000a", polling.period);
		specs[i].has_phase = polling.period;
	}
	add_polls(bus, specs, polling.units);
	while (now_ns() < end) {
		err = meterline_next_event(bus->ml, 100, &event);
		REQUIRE(!err || err == -EAGAIN);
	}
	flush_polls(bus);
	sleep_ns(200 * MS);
	return thread_use(bus).cpu_ns - cpu;
}

int64_t master_poll(enum master master, struct bus *bus, struct polling polling)
{
	const struct peer *peer = &peers[master];
	int64_t cpu;

	if (master == METERLINE)
		return poll_by_meterline(bus, polling);

	cpu = task_use(peer->pid).cpu_ns;
	dprintf(peer->input, "%u %lld %lld %lld %u\n", bus->speed, (long long)bus->t35,
		(long long)polling.duration, (long long)polling.period, polling.units);
	await_peer(peer);
	return task_use(peer->pid).cpu_ns - cpu;
}
