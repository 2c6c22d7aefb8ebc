// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The store across restarts, kills, power cuts and a full disk. The last two are simulated:
 * this program stands in for the system calls with which SQLite writes.
 */
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <sqlite3.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <sys/wait.h>
#include <unistd.h>

#include "../../daemon/store/internal.h"
#include "core_rig.h"

#define SECTOR 512

static const char plant[] =
	"points:\n"
	"- {name: t, total: m.x, time_base: second, decimals: 0}\n"
	"- {name: fresh, total: m.y, time_base: second, reset_at_start: true}\n"
	"- {name: top, maximum: m.x}\n"
	"- {name: net, from: m.x}\n"
	"- {name: c, counter: m.count, max_rate: 1}\n"
	"alarms:\n"
	"- {name: latched, point: m.x, mode: high, setpoint: 100, latch: deferred, standby: true}\n"
	"- {name: quiet, point: m.y, mode: high, setpoint: 1}\n"
	"- {name: gone, device: n, mode: offline}\n";

/* Each reading of 0, 1, 0... raises or clears it, and every other one adds 1 to the total. */
static const char blinker[] = "points: [{name: t, total: m.x, time_base: second, decimals: 0}]\n"
			      "alarms: [{name: a, point: m.x, mode: bit}]\n";

static char directory[] = "/tmp/meterd-store-XXXXXX";
static struct store_settings settings;

static struct {
	bool full; /* no file can grow */
	unsigned int writes;
	unsigned int cut_at; /* the write at which the power fails, or 0 */
	unsigned int seed;
	uint64_t *announced;
} disk;

static size_t read_file(const char *path, char **bytes)
{
	FILE *file = fopen(path, "r");
	struct stat st = {};

	if (file)
		fstat(fileno(file), &st);
	*bytes = calloc(1, st.st_size + 1);
	if (file) {
		assert_int_equal(fread(*bytes, 1, st.st_size, file), st.st_size);
		fclose(file);
	}
	return st.st_size;
}

static void write_file(const char *path, const void *bytes, size_t len)
{
	FILE *file = fopen(path, "w");

	assert_int_equal(fwrite(bytes, 1, len, file), len);
	fclose(file);
}

/* The file "NAME.flash" is what a power cut would leave of NAME. */
static bool flash_path(int fd, char path[PATH_MAX], char flash[PATH_MAX])
{
	ssize_t len;

	snprintf(flash, PATH_MAX, "/proc/self/fd/%d", fd);
	len = readlink(flash, path, PATH_MAX - 8);
	path[len > 0 ? len : 0] = '\0';
	stpcpy(stpcpy(flash, path), ".flash");
	return disk.cut_at && strstr(path, "state.db");
}

int fdatasync(int fd)
{
	char path[PATH_MAX], flash[PATH_MAX], *bytes;
	size_t len;

	if (flash_path(fd, path, flash)) {
		len = read_file(path, &bytes);
		write_file(flash, bytes, len);
		free(bytes);
	}
	return 0;
}

int fsync(int fd)
{
	return fdatasync(fd);
}

/* Not by syscall(), where each architecture passes a 64-bit offset in its own way. */
static ssize_t write_at(int fd, const void *bytes, size_t len, off64_t offset)
{
	return pwritev64(fd, &(struct iovec){ (void *)bytes, len }, 1, offset);
}

/* Any sector of a write may reach the flash before the sync, or not. */
static void leak_sectors(const char *flash, const char *bytes, size_t len, off64_t offset)
{
	int fd = open(flash, O_WRONLY | O_CREAT, 0600);
	size_t done, part;

	for (done = 0; done < len; done += part) {
		part = SECTOR - (offset + done) % SECTOR;
		part = part < len - done ? part : len - done;
		if (rand_r(&disk.seed) % 8)
			write_at(fd, bytes + done, part, offset + done);
	}
	close(fd);
}

/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name) */
ssize_t pwrite64(int fd, const void *bytes, size_t len, off64_t offset)
{
	char path[PATH_MAX], flash[PATH_MAX];
	struct stat st;

	disk.writes++;
	if (disk.full && fstat(fd, &st) == 0 && offset + (off64_t)len > st.st_size) {
		errno = ENOSPC;
		return -1;
	}
	if (flash_path(fd, path, flash)) {
		leak_sectors(flash, bytes, len, offset);
		if (disk.writes == disk.cut_at)
			_exit(0);
	}
	return write_at(fd, bytes, len, offset);
}

static const char *const files[] = { "state.db", "state.db-wal", "state.db-journal" };

static void remove_files(void)
{
	char flash[32];
	size_t i;

	for (i = 0; i < ARRAY_LEN(files); i++) {
		sprintf(flash, "%s.flash", files[i]);
		unlink(files[i]);
		unlink(flash);
	}
}

static int set_up(void **state)
{
	remove_files();
	settings = (struct store_settings){ "state.db", 0, 1000000, 1000000 };
	disk.full = false;
	return 0;
}

static void close_store(void)
{
	store_close(rig.store);
	rig.store = NULL;
}

static void open_store(void)
{
	close_store();
	if (store_open(&rig.store, &settings, rig.error))
		fail_msg("%s", rig.error);
}

static void power_cycle(double seconds, const char *text)
{
	open_store();
	restart(seconds, text);
}

static void save(void)
{
	assert_int_equal(store_save(rig.store, rig.core), 0);
}

static void state_outlasts_a_restart(void **state)
{
	power_cycle(0, plant);
	feed_series(0, "10 m.y=5 m.y=5 m.count=65530 100");
	assert_int_equal(core_tare(rig.core, point_named("net"), at(4)), 0);
	assert_int_equal(core_acknowledge(rig.core, alarm_named("latched"), at(5)), 0);
	assert_int_equal(core_reset_alarm(rig.core, alarm_named("latched"), at(5)), 0);
	assert_int_equal(core_shelve(rig.core, alarm_named("quiet"), 50 * RIG_SECOND, at(5)), 0);
	set_online(6, "n", false);

	/* The machine has booted again, so the monotonic time has started over. */
	rig.clock_step = 30 * RIG_SECOND;
	power_cycle(0, plant);
	EXPECT_STATE("latched", "acknowledged");
	EXPECT_STATE("quiet", "shelved");
	EXPECT_STATE("gone", "unacknowledged");
	EXPECT_VALUE("t", "pending");
	feed(1, "m.x=100 m.y=5 m.count=4");
	set_online(2, "n", false);
	EXPECT_EVENTS("t gap 1 (27)");
	EXPECT_VALUE("t", "40");
	EXPECT_VALUE("fresh", "0.000");
	EXPECT_VALUE("net", "0");
	EXPECT_VALUE("c", "10");
	feed(3, "1");
	EXPECT_VALUE("top", "100");
	advance(30);
	EXPECT_EVENTS("latched cleared 3, quiet unshelved 25");

	/* A clock that was set back prolongs no shelving past its limit. */
	assert_int_equal(core_shelve(rig.core, alarm_named("quiet"), RIG_SECOND, at(31)), 0);
	rig.clock_step = -RIG_EPOCH;
	power_cycle(0, plant);
	assert_int_equal(point_named("t")->left_out, 27 * RIG_SECOND);
	assert_int_equal(alarm_named("quiet")->shelved_until, rig_time(24 * 3600));
}

static void restart_loses_no_burst_of_a_counter(void **state)
{
	static const char text[] = "points: [{name: c, counter: m.x, max_rate: 2}]";

	/* It counts 1 a second, and shows that each 30 s. */
	power_cycle(0, text);
	feed(0, "1000");
	feed(29, "1000");
	save();
	power_cycle(30, text);
	feed(31, "1030");
	save();
	power_cycle(88, text);
	feed(89, "1060");
	feed(91, "1090");
	EXPECT_VALUE("c", "90");
	EXPECT_EVENTS("");
}

static void gap_is_reported_although_the_clock_is_behind(void **state)
{
	power_cycle(0, plant);
	feed_series(0, "7 7");
	save();
	rig.clock_step = -3600 * RIG_SECOND;
	power_cycle(0, plant);
	feed_series(1, "7 7");
	EXPECT_EVENTS("t gap 1");
	EXPECT_VALUE("t", "14");
}

static void latch_outlasts_the_downtime_and_shelving_does_not(void **state)
{
	power_cycle(0, plant);
	feed_series(0, "0 100 0 m.y=5");
	assert_int_equal(core_shelve(rig.core, alarm_named("quiet"), RIG_SECOND, at(4)), 0);
	power_cycle(60, plant);
	EXPECT_EVENTS("quiet unshelved 60");
	EXPECT_STATE("quiet", "unacknowledged");

	/* A latched alarm has no standby to go through. */
	EXPECT_STATE("latched", "latched-unacknowledged");
	feed(61, "100");
	EXPECT_STATE("latched", "unacknowledged");
}

static void reset_outlasts_a_restart(void **state)
{
	power_cycle(0, plant);
	feed_series(0, "7 7");
	save();
	assert_int_equal(core_reset_point(rig.core, point_named("t"), NULL, at(1)), 0);
	power_cycle(2, plant);
	feed(3, "7");
	EXPECT_VALUE("t", "0");
}

static void what_leaves_the_configuration(void **state)
{
	power_cycle(0, blinker);
	feed_series(0, "1 1 1");
	save();
	power_cycle(3, "{}");
	EXPECT_EVENTS("a removed 3");
	power_cycle(4, "{}");
	EXPECT_EVENTS("");
	power_cycle(5, blinker);
	feed(6, "1");
	EXPECT_VALUE("t", "2");
	EXPECT_EVENTS("t gap 6 (4), a raised 6");
	reload(7, "{}");
	EXPECT_EVENTS("a removed 7");
}

static void readings_alone_write_nothing(void **state)
{
	struct store_message message = { .topic = "t" };

	power_cycle(0, blinker);
	disk.writes = 0;
	feed_series(0, "0 0 0 0");
	assert_int_equal(disk.writes, 0);
	save();
	assert_int_not_equal(disk.writes, 0);
	disk.writes = 0;
	assert_int_equal(store_outbox_put(rig.store, &message), 0);
	store_outbox_done(rig.store, message.id);
	save();
	assert_int_equal(disk.writes, 0);
}

static bool list_event(void *data, const struct core_event *event)
{
	FILE *log = rig_entry(rig.events);

	fprintf(log, "%d %s", (int)event->id, core_event_names[event->kind]);
	if (data)
		fprintf(log, " %s %s %s %s %s %s %s %s %d %d", event->alarm, event->point,
			event->value, event->unit, event->message, event->by,
			alarm_state_names[event->state], alarm_priority_names[event->priority],
			event->output, (int)((event->wall - RIG_EPOCH) / RIG_SECOND));
	fclose(log);
	return true;
}

#define EXPECT_JOURNAL(after, limit, details, text)                                        \
	(*rig.events = '\0',                                                               \
	 assert_int_equal(store_journal(rig.store, after, limit, list_event, details), 0), \
	 EXPECT_EVENTS(text))

static void journal_is_bounded(void **state)
{
	settings.journal_limit = 3;
	power_cycle(
		0, "alarms: [{name: a, point: m.x, mode: bit, message: \"it's\", priority: high}]");
	assert_int_equal(store_delivered(rig.store, "mqtt"), 0);
	feed_series(0, "1 0 1 0 1.0");
	store_set_delivered(rig.store, "mqtt", 4);
	assert_int_equal(core_acknowledge(rig.core, alarm_named("a"), at(7)), 0);
	open_store();
	EXPECT_JOURNAL(0, 99, NULL, "4 cleared, 5 raised, 6 acknowledged");
	EXPECT_JOURNAL(4, 1, NULL, "5 raised");
	EXPECT_JOURNAL(5, 1, &rig, "6 acknowledged a m.x 1.0 W it's ann acknowledged high 1 7");
	assert_int_equal(store_delivered(rig.store, "mqtt"), 4);
	assert_int_equal(store_delivered(rig.store, "new"), 6);
}

static bool list_message(void *data, const struct store_message *message)
{
	FILE *log = rig_entry(rig.events);

	fprintf(log, "%s=%.*s/%u", message->topic, (int)message->len,
		(const char *)message->payload, message->flags);
	fclose(log);
	return true;
}

#define EXPECT_OUTBOX(after, text)                                                         \
	(assert_int_equal(store_outbox_each(rig.store, after, 99, list_message, NULL), 0), \
	 EXPECT_EVENTS(text))

static uint64_t put(const char *topic, const char *payload)
{
	struct store_message message = { 0, topic, payload, strlen(payload), 1 };

	return store_outbox_put(rig.store, &message) ? 0 : message.id;
}

static void outbox_keeps_order_and_its_limit(void **state)
{
	struct store_counts counts;
	uint64_t second;

	settings.outbox_limit = 8;
	power_cycle(0, "{}");
	put("a", "1");
	second = put("b", "");
	save();
	put("c", "3");
	EXPECT_OUTBOX(0, "a=1/1, b=/1, c=3/1");
	EXPECT_OUTBOX(second, "c=3/1");
	store_outbox_done(rig.store, second - 1);
	save();
	open_store();
	EXPECT_OUTBOX(0, "b=/1, c=3/1");
	put("d", "4444");
	put("e", "5");
	assert_int_equal(put("f", "too long!"), 0);
	EXPECT_OUTBOX(0, "d=4444/1, e=5/1");
	store_count(rig.store, &counts);
	assert_int_equal(counts.dropped_messages, 3);
	assert_int_equal(counts.message_bytes, 7);
	save();
	open_store();
	EXPECT_OUTBOX(0, "d=4444/1, e=5/1");
}

static void storm_of_alarms_is_kept_whole(void **state)
{
	struct store_counts counts;
	char *text;
	size_t len;
	FILE *config = open_memstream(&text, &len);
	int i;

	fputs("alarms:\n", config);
	for (i = 0; i < 1000; i++)
		fprintf(config, "- {name: a%d, point: m.x, mode: bit}\n", i);
	fclose(config);
	power_cycle(0, text);
	feed(0, "1");
	store_count(rig.store, &counts);
	assert_in_range(counts.commits, 1, 4);
	power_cycle(1, text);
	feed(1, "1");
	EXPECT_EVENTS("");
	assert_int_equal(store_last_event(rig.store), 1000);
	free(text);
}

static void note_announced(void *data, const struct core_event *event)
{
	*disk.announced = event->id;
}

static pid_t fork_blinker(unsigned int cut_at, int readings)
{
	pid_t pid;
	int i;

	*disk.announced = 0;
	close_store();
	pid = fork();
	if (pid)
		return pid;
	disk.writes = 0;
	disk.cut_at = cut_at;
	disk.seed = cut_at;
	open_store();
	rig.core = rig_configure(blinker);
	core_start(rig.core,
		   &(struct core_listener){ .record = rig_on_record, .event = note_announced },
		   RIG_BOOT, RIG_EPOCH);
	for (i = 0; i < readings; i++)
		feed(i, i % 2 ? "0" : "1");
	_exit(1);
}

static bool check_alternation(void *data, const struct core_event *event)
{
	assert_int_equal(event->id, ++*(uint64_t *)data);
	assert_int_equal(event->kind, event->id % 2 ? EVENT_RAISED : EVENT_CLEARED);
	return true;
}

/* All that was announced is there, once, and the alarm and the total agree with the journal. */
static void expect_consistent_store(void)
{
	uint64_t n = 0;

	power_cycle(1e6, blinker);
	EXPECT_EVENTS("");
	assert_int_equal(store_journal(rig.store, 0, SIZE_MAX, check_alternation, &n), 0);
	assert_in_range(n, *disk.announced, *disk.announced + 1);
	assert_int_equal(alarm_named("a")->active, n % 2);
	feed(1e6, "0");
	assert_int_equal(strtoul(value_of("t"), NULL, 10), n / 2);
	assert_null(store_error(rig.store));
	close_store();
	remove_files();
}

static void kill_at_any_moment(void **state)
{
	unsigned int round;
	pid_t pid;

	for (round = 0; round < 40; round++) {
		pid = fork_blinker(0, 900000);
		while (*disk.announced < round / 10 * round && waitpid(pid, NULL, WNOHANG) == 0)
			usleep(100);
		usleep(round % 10 * 700);
		assert_int_equal(kill(pid, SIGKILL), 0);
		waitpid(pid, NULL, 0);
		expect_consistent_store();
	}
}

static void power_cut_at_any_write(void **state)
{
	unsigned int cut_at;
	char flash[32];
	int status;
	size_t i;

	/* Through the creation, the first commits, and then the first checkpoint at about 500. */
	for (cut_at = 1; cut_at < 560; cut_at += cut_at < 50 || cut_at > 495 ? 1 : 89) {
		waitpid(fork_blinker(cut_at, 1000), &status, 0);
		assert_int_equal(status, 0);
		for (i = 0; i < ARRAY_LEN(files); i++) {
			sprintf(flash, "%s.flash", files[i]);
			if (unlink(files[i]) == 0)
				rename(flash, files[i]);
		}
		expect_consistent_store();
	}
}

static void no_statement_keeps_a_pointer(void **state)
{
	sqlite3_stmt *statement = NULL;

	power_cycle(0, blinker);
	feed_series(0, "1 0");
	save();
	while ((statement = sqlite3_next_stmt(rig.store->db, statement))) {
		char *with_values = sqlite3_expanded_sql(statement);

		assert_null(strchr(with_values, '\''));
		sqlite3_free(with_values);
	}
}

static void an_old_errno_is_not_the_cause(void **state)
{
	power_cycle(0, blinker);
	assert_int_equal(sqlite3_exec(rig.store->db, "ATTACH 'nowhere/x' AS x", NULL, NULL, NULL),
			 SQLITE_CANTOPEN);
	store_result(rig.store, SQLITE_TOOBIG);
	assert_string_equal(store_error(rig.store), "state.db: string or blob too big");
}

static void full_disk_stops_nothing(void **state)
{
	struct store_counts counts;
	int i;

	/* Even from the start. */
	disk.full = true;
	power_cycle(0, blinker);
	assert_string_equal(store_error(rig.store), "state.db: the disk is full");
	feed_series(0, "1 0");
	EXPECT_EVENTS("a raised 0, a cleared 1");
	put("a", "1");
	assert_int_equal(store_save(rig.store, rig.core), -ENOSPC);
	EXPECT_JOURNAL(1, 9, NULL, "2 cleared");
	disk.full = false;
	save();
	assert_null(store_error(rig.store));

	/* The room that the log and the journal's last page have is used up first. */
	open_store();
	for (i = 2; i < 600; i++) {
		disk.full = i >= 6;
		feed(i, i % 2 ? "0" : "1");
	}
	assert_string_equal(store_error(rig.store), "state.db: the disk is full");
	store_count(rig.store, &counts);
	assert_in_range(counts.unsaved_events, 1, 580);
	reload(600, blinker);
	disk.full = false;
	save();
	*disk.announced = 600;
	EXPECT_OUTBOX(0, "a=1/1");
	expect_consistent_store();
}

static void alter(const char *sql)
{
	sqlite3 *db;

	assert_int_equal(sqlite3_open("state.db", &db), SQLITE_OK);
	assert_int_equal(sqlite3_exec(db, sql, NULL, NULL, NULL), SQLITE_OK);
	sqlite3_close(db);
}

/* As a crash leaves it, or after a clean end. */
static void make_store(bool with_log)
{
	remove_files();
	waitpid(fork_blinker(0, 100), NULL, 0);
	if (with_log)
		return;
	power_cycle(200, blinker);
	feed(200, "1");
	close_store();
	assert_int_equal(access("state.db-wal", F_OK), -1);
}

static void expect_refused(const char *cause)
{
	char *before[2], *after;
	size_t i, lengths[2];
	int err;

	for (i = 0; i < 2; i++)
		lengths[i] = read_file(files[i], &before[i]);
	err = store_open(&rig.store, &settings, rig.error);
	if (!err) {
		core_free(rig.core);
		rig.core = rig_configure(blinker);
		err = store_restore(rig.store, rig.core);
		assert_non_null(store_error(rig.store));
		snprintf(rig.error, sizeof(rig.error), "%s", store_error(rig.store));
		close_store();
	}
	assert_true(err < 0);
	expect_within(rig.error, cause);
	for (i = 0; i < 2; i++) {
		assert_int_equal(read_file(files[i], &after), lengths[i]);
		assert_memory_equal(before[i], after, lengths[i]);
		free(before[i]);
		free(after);
	}
}

static void bad_stores_are_left_untouched(void **state)
{
	size_t len;
	char *bytes;

	make_store(false);
	alter("PRAGMA user_version = 2");
	expect_refused("state.db: a newer meterd wrote it: its schema has version 2");
	alter("PRAGMA user_version = 1; UPDATE points SET number = 'x'");
	expect_refused("damaged");
	alter("DROP TABLE outbox");
	expect_refused("damaged");
	remove_files();
	alter("CREATE TABLE theirs (x)");
	expect_refused("another program's");
	write_file("state.db", plant, sizeof(plant));
	expect_refused("no store at all");

	make_store(false);
	len = read_file("state.db", &bytes);
	write_file("state.db", bytes, len - 4096);
	expect_refused("damaged");
	memset(bytes + len - 8192, 0x55, 4096);
	write_file("state.db", bytes, len);
	expect_refused("damaged");
	free(bytes);

	make_store(true);
	len = read_file("state.db", &bytes);
	memset(bytes + 4096, 0x55, len - 4096);
	write_file("state.db", bytes, len);
	expect_refused("damaged");
	write_file("state.db", bytes, 0);
	expect_refused("damaged");
	free(bytes);
}

static void store_in_use_or_out_of_reach(void **state)
{
	struct store *second;

	open_store();
	open_store();
	assert_int_equal(store_open(&second, &settings, rig.error), -EBUSY);
	expect_within(rig.error, "another meterd");
	settings.path = "none/state.db";
	assert_int_equal(store_open(&second, &settings, rig.error), -ENOENT);
	assert_string_equal(rig.error, "none/state.db: No such file or directory");
}

/* VACUUM INTO, like a dump, does not carry the mode of the log over. */
static void compacted_backup_is_locked_too(void **state)
{
	struct store *first, *second;
	sqlite3 *db;

	settings.path = "original.db";
	assert_int_equal(store_open(&first, &settings, rig.error), 0);
	store_close(first);
	assert_int_equal(sqlite3_open(settings.path, &db), SQLITE_OK);
	assert_int_equal(sqlite3_exec(db, "VACUUM INTO 'state.db'", NULL, NULL, NULL), SQLITE_OK);
	sqlite3_close(db);
	assert_int_equal(unlink(settings.path), 0);

	settings.path = "state.db";
	open_store();
	assert_int_equal(store_open(&second, &settings, rig.error), -EBUSY);
}

static void without_a_path_it_is_in_memory(void **state)
{
	settings.path = NULL;
	disk.writes = 0;
	power_cycle(0, blinker);
	feed_series(0, "1 0");
	EXPECT_JOURNAL(0, 9, NULL, "1 raised, 2 cleared");
	assert_int_equal(disk.writes, 0);
}

static int configure(const char *text)
{
	struct ml_yaml yaml = { rig.error };

	store_configure(&yaml, ml_yaml_parse(&yaml, text, strlen(text), "c.yaml"), &settings);
	snprintf(rig.events, RIG_TEXT_LEN, "%s %d %u %d", settings.path ? settings.path : "-",
		 (int)(settings.save_every / RIG_SECOND), settings.journal_limit,
		 (int)settings.outbox_limit);
	free(settings.path);
	ml_yaml_free(&yaml);
	return yaml.err;
}

static void settings_are_a_path_or_a_mapping(void **state)
{
	assert_int_equal(configure("/a.db"), 0);
	EXPECT_EVENTS("/a.db 60 10000 16777216");
	assert_int_equal(configure("{path: b, save_every: 10m, journal_events: 5, outbox_mib: 1}"),
			 0);
	EXPECT_EVENTS("b 600 5 1048576");
	assert_int_equal(configure("{save_every: 10ms}"), -EINVAL);
	assert_int_equal(configure("{paht: b}"), -EINVAL);
	expect_within(rig.error, "did you mean \"path\"?");
}

#define STORE_TEST(name) cmocka_unit_test_setup_teardown(name, set_up, rig_teardown)

int main(void)
{
	const struct CMUnitTest tests[] = {
		STORE_TEST(state_outlasts_a_restart),
		STORE_TEST(restart_loses_no_burst_of_a_counter),
		STORE_TEST(gap_is_reported_although_the_clock_is_behind),
		STORE_TEST(latch_outlasts_the_downtime_and_shelving_does_not),
		STORE_TEST(reset_outlasts_a_restart),
		STORE_TEST(what_leaves_the_configuration),
		STORE_TEST(readings_alone_write_nothing),
		STORE_TEST(journal_is_bounded),
		STORE_TEST(outbox_keeps_order_and_its_limit),
		STORE_TEST(storm_of_alarms_is_kept_whole),
		STORE_TEST(kill_at_any_moment),
		STORE_TEST(power_cut_at_any_write),
		STORE_TEST(no_statement_keeps_a_pointer),
		STORE_TEST(an_old_errno_is_not_the_cause),
		STORE_TEST(full_disk_stops_nothing),
		STORE_TEST(bad_stores_are_left_untouched),
		STORE_TEST(store_in_use_or_out_of_reach),
		STORE_TEST(compacted_backup_is_locked_too),
		STORE_TEST(without_a_path_it_is_in_memory),
		STORE_TEST(settings_are_a_path_or_a_mapping),
	};
	int failed;

	disk.announced = mmap(NULL, sizeof(uint64_t), PROT_READ | PROT_WRITE,
			      MAP_SHARED | MAP_ANONYMOUS, -1, 0);
	if (!mkdtemp(directory) || chdir(directory))
		return 1;
	failed = cmocka_run_group_tests(tests, NULL, NULL);
	remove_files();
	return rmdir(directory) || failed;
}
