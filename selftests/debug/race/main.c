// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Start the actors, count the rounds, and say what happened.
 * Usage: race ROUNDS [PERCENT]: with that share of the modules' allocations failing
 */
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "race.h"

/* In rounds since the last */
#define UNLOAD_AFTER 50
#define UNPLUG_AFTER 50
#define REPORT_AFTER 500
/* Only to tell a hang from a slow host */
#define PATIENCE (180 * SECOND)
/* Kernel addresses from here up are those of modules. */
#define MODULES_START "0xffffffffa0000000"
/* A user turns to another port each time. */
#define ANY_PORT PORTS

static const struct actor {
	const char *name;
	void (*act)(enum port port);
	enum port port;
} actors[] = {
	{ "keep-sim", keep_port, SIMULATED },
	{ "keep-partner", keep_port, SIMULATED_PARTNER },
	{ "keep-pty", keep_port, PTY },
	{ "keep-uart", keep_port, UART },
	{ "keep-usb", keep_port, USB },
	{ "echo-uart", echo_far_end, UART },
	{ "echo-usb", echo_far_end, USB },
	{ "noise", make_noise, SIMULATED },
	{ "unplug", unplug_adapter, USB },
	{ "unload", unload_module },
	{ "termios", change_termios, ANY_PORT },
	{ "settings", change_settings, ANY_PORT },
	{ "dump", dump_state, ANY_PORT },
	{ "transact", run_transaction, ANY_PORT },
	{ "transact-too", run_transaction, ANY_PORT },
	{ "tty", use_tty, ANY_PORT },
	{ "tty-too", use_tty, ANY_PORT },
	{ "kill", kill_client, ANY_PORT },
	{ "events", hear_events, ANY_PORT },
};

#define ACTORS ARRAY_SIZE(actors)
#define AS_WORDS(name, words) words,

static const char *const deed_words[N_DEEDS] = { DEEDS(AS_WORDS) "calls refused for memory" };

struct stage *stage;
static bool starving;
/* When each actor last finished a deed */
static _Atomic int64_t *acted_at;

struct meterline *handle(void)
{
	static struct meterline *ml;

	ml = ml ?: meterline_new();
	return ml;
}

unsigned int below(unsigned int limit)
{
	return limit ? random() % limit : 0; /* NOLINT(cert-msc30-c,cert-msc50-cpp) */
}

void dawdle(void)
{
	sleep_ns(below(20000) * US);
}

void count_if(bool happened, enum deed deed)
{
	stage->deeds[deed] += happened;
}

static void *shared(size_t size)
{
	void *memory = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);

	REQUIRE(memory != MAP_FAILED);
	return memory;
}

static void start(const struct actor *actor)
{
	pid_t pid;

	acted_at[actor - actors] = now_ns();
	pid = fork();
	REQUIRE(pid >= 0);
	if (pid)
		return;
	prctl(PR_SET_PDEATHSIG, SIGKILL);
	prctl(PR_SET_NAME, actor->name);
	srandom(now_ns());
	while (!stage->over) {
		actor->act(actor->port == ANY_PORT ? below(PORTS) : actor->port);
		acted_at[actor - actors] = now_ns();
		if (actor->port == ANY_PORT) {
			stage->uses++;
			dawdle();
		}
	}
	acted_at[actor - actors] = INT64_MAX;
	_exit(0);
}

static void fail_allocations(const char *percent)
{
	const char *output;

	REQUIRE(!run_command(text_of("set -e; for kind in failslab fail_page_alloc; do "
				     "cd /sys/kernel/debug/$kind; echo 0 >verbose; echo -1 >times; "
				     "echo N >ignore-gfp-wait; echo " MODULES_START
				     " >require-start; "
				     "echo %s >probability; done",
				     percent),
			     &output));
}

static _Noreturn void give_up(const char *what, const char *who)
{
	const char *stacks;

	if (starving)
		fail_allocations("0");
	printf("# %s %s in round %lu\n", who, what, atomic_load(&stage->deeds[ATTACHED]));
	run_command("for p in /proc/[0-9]*; do grep -qs 'n_meter\\|tty\\|netlink' $p/stack && "
		    "head -n 9 $p/comm $p/stack | sed '/^==\\|^$/d; s/^/# /'; done",
		    &stacks);
	printf("%s", stacks);
	exit(1);
}

/* Return false once all actors have left. */
static bool watch_actors(void)
{
	int status;
	pid_t left;

	sleep_ns(100 * MS);
	while ((left = waitpid(-1, &status, WNOHANG)) > 0)
		if (status)
			give_up("failed", "an actor");
	for (size_t i = 0; i < ACTORS; i++)
		if (acted_at[i] < now_ns() - PATIENCE)
			give_up("hangs", actors[i].name);
	return !left;
}

struct wish {
	const char *name;
	atomic_bool *wanted;
	unsigned int after;
	unsigned long next_round;
	int64_t made_at;
};

/* An actor clears the flag once it has come true. */
static void renew(struct wish *wish)
{
	if (*wish->wanted) {
		if (wish->made_at < now_ns() - PATIENCE)
			give_up("never happens", wish->name);
		wish->next_round = stage->deeds[ATTACHED] + wish->after;
	} else if (stage->deeds[ATTACHED] >= wish->next_round) {
		wish->made_at = now_ns();
		wish->next_round = stage->deeds[ATTACHED] + wish->after;
		*wish->wanted = true;
	}
}

static bool all_has_happened(void)
{
	if (starving)
		return stage->deeds[STARVED];
	for (unsigned int deed = 0; deed < STARVED; deed++)
		if (!stage->deeds[deed])
			return false;
	return true;
}

/* A short run goes on until everything has happened once. Return false if it does not. */
static bool play(unsigned long rounds)
{
	struct wish unload = { "an unload", &stage->unload_wanted, UNLOAD_AFTER, UNLOAD_AFTER };
	struct wish unplug = { "an unplug", &stage->unplug_wanted, UNPLUG_AFTER };
	unsigned long next_report = REPORT_AFTER;
	int64_t deadline = INT64_MAX;

	while (stage->deeds[ATTACHED] < rounds || !all_has_happened()) {
		if (stage->deeds[ATTACHED] < rounds)
			deadline = now_ns() + PATIENCE;
		else if (now_ns() > deadline)
			return false;
		renew(&unload);
		renew(&unplug);
		watch_actors();
		if (stage->deeds[ATTACHED] >= next_report) {
			printf("# round %lu of %lu\n", next_report, rounds);
			next_report += REPORT_AFTER;
		}
	}
	return true;
}

int main(int argc, char **argv)
{
	uint64_t rounds;
	bool complete;

	REQUIRE(argc > 1 && meterline_parse_number(argv[1], &rounds));
	starving = argc > 2;
	stage = shared(sizeof(*stage));
	acted_at = shared(ACTORS * sizeof(*acted_at));
	prepare_bus();
	if (starving)
		fail_allocations(argv[2]);
	for (size_t i = 0; i < ACTORS; i++)
		start(&actors[i]);

	complete = play(rounds);
	stage->over = true;
	while (watch_actors())
		continue;
	if (starving)
		fail_allocations("0");

	for (unsigned int deed = 0; deed < N_DEEDS; deed++)
		printf("# %lu %s\n", atomic_load(&stage->deeds[deed]), deed_words[deed]);
	return !complete;
}
