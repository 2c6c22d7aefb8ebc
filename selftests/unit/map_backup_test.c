// SPDX-License-Identifier: GPL-2.0-or-later
/* Saving, comparing and restoring settings. */
#include <fcntl.h>
#include <stdio.h>
#include <sys/param.h>
#include <sys/stat.h>
#include <unistd.h>

#include "mock_meter.h"
#include "scratch.h"

#define FILE_NAME "saved.yaml"
#define HEAD "meterline_settings: 1\nmap: mock\nsettings:\n"
#define SETTINGS \
	"  address: 5\n  alarm: 12.50\n  ceiling: 2000\n  point: 2\n  mode: \"off\"\n  tag: \"a: #\"\n"
#define TAIL "saved: 2026-01-31T12:00:00Z\n"
#define OLD_METER "0005 04e2 07d0 0002 0001 'a: #' 0000 002a"
#define NEW_METER "0001 0000 0064 0000 0001 '    ' 0000 002a"

enum { ADDRESS, ALARM, CEILING, POINT, MODE, MODEL = 8 };

static char seen[1024];

static void open_meter(const char *registers)
{
	mock_open("with: {access: rw, setting: true}\nidentify: {model: 42}\n" MODBUS_MAP(
		"") "  address: {modbus: holding 0, setting: communication}\n"
		    "  alarm: {modbus: holding 1, decimals: point}\n"
		    "  ceiling: {modbus: holding 2}\n"
		    "  point: {modbus: holding 3, max: 4}\n"
		    "  mode: {modbus: holding 4, enum: {0: 'on', 1: 'off'}}\n"
		    "  tag: {modbus: holding 5, type: string, length: 4}\n"
		    "  model: {modbus: holding 8, setting: false, access: r}\n");
	mock_put(0, registers);
	mock.echoes_request = true;
}

static void collect(const struct meterline_backup_entry *entry, void *data)
{
	size_t len = strlen(seen);

	if (entry->state != METERLINE_BACKUP_SAME && entry->state != METERLINE_BACKUP_SAVED)
		snprintf(seen + len, sizeof(seen) - len, "%s %s %s%s%s;", entry->point->name,
			 meterline_backup_state_name(entry->state), entry->found ?: "-",
			 entry->reason ? ": " : "", entry->reason ?: "");
}

static int save(const char *path)
{
	*seen = '\0';
	return meterline_backup_save(&mock.instrument, path, collect, NULL, mock.error);
}

static int compare(void)
{
	*seen = '\0';
	return meterline_backup_compare(&mock.instrument, FILE_NAME, collect, NULL, mock.error);
}

static int restore(bool communication)
{
	*seen = '\0';
	return meterline_backup_restore(&mock.instrument, FILE_NAME, communication, collect, NULL,
					mock.error);
}

static void a_new_meter_gets_the_settings_of_the_old(void **state)
{
	uint16_t old[MOCK_REGISTERS];

	open_meter(OLD_METER);
	memcpy(old, mock.registers, sizeof(old));
	assert_int_equal(save(FILE_NAME), 0);
	assert_contains(scratch_read(FILE_NAME), HEAD SETTINGS "saved: 2");
	assert_int_equal(compare(), 0);
	assert_string_equal(seen, "");

	open_meter(NEW_METER);
	assert_int_equal(compare(), 0);
	assert_string_equal(
		seen,
		"address different 1;alarm different 0;ceiling different 100;point different 0;tag different ;");
	assert_null(strstr(mock.log, "write"));
	assert_int_equal(restore(false), 0);
	assert_string_equal(
		seen,
		"address kept 1;alarm restored 0.00;ceiling restored 100;point restored 0;tag restored ;");
	assert_null(strstr(mock.log, "write 4"));
	assert_int_equal(mock.registers[ADDRESS], 1);
	assert_int_equal(restore(true), 0);
	assert_string_equal(seen, "address restored 1;");
	assert_memory_equal(mock.registers, old, sizeof(old));
}

static uint16_t below_ceiling(unsigned int address, uint16_t value)
{
	return address == ALARM ? MIN(value, mock.registers[CEILING]) : value;
}

static uint16_t ceiling_clears_alarm(unsigned int address, uint16_t value)
{
	if (address == CEILING)
		mock.registers[ALARM] = 0;
	return value;
}

static uint16_t each_clears_the_other(unsigned int address, uint16_t value)
{
	if (address == ALARM)
		mock.registers[CEILING] = 0;
	return ceiling_clears_alarm(address, value);
}

static uint16_t ceiling_is_locked(unsigned int address, uint16_t value)
{
	return address == CEILING ? mock.registers[CEILING] : value;
}

static void restore_to(uint16_t (*store)(unsigned int address, uint16_t value))
{
	scratch_write(FILE_NAME, HEAD SETTINGS TAIL);
	open_meter(NEW_METER);
	mock.store = store;
	assert_int_equal(restore(false), 0);
}

static void settings_that_affect_each_other(void **state)
{
	restore_to(below_ceiling);
	assert_null(strstr(seen, "failed"));
	assert_int_equal(mock.registers[ALARM], 1250);
	restore_to(ceiling_clears_alarm);
	assert_null(strstr(seen, "failed"));
	assert_int_equal(mock.registers[ALARM], 1250);
	restore_to(each_clears_the_other);
	assert_contains(seen,
			"alarm failed 0.00: the writing of other settings keeps changing it;");
	restore_to(ceiling_is_locked);
	assert_contains(
		seen,
		"ceiling failed 100: ceiling was refused: it still reads 100;point restored 0;tag restored ;");
}

static void a_failed_save_keeps_the_old_file(void **state)
{
	scratch_write(FILE_NAME, "old");
	open_meter(OLD_METER);
	mock.silent_from = 2;
	assert_int_equal(save(FILE_NAME), -EIO);
	open_meter(OLD_METER);
	mock.registers[POINT] = 9;
	assert_int_equal(save(FILE_NAME), -EIO);
	assert_string_equal(mock.error, "alarm is invalid, so nothing was saved");
	assert_string_equal(scratch_read(FILE_NAME), "old");

	open_meter(OLD_METER);
	assert_int_equal(save("nowhere/x.yaml"), -EINVAL);
	assert_contains(mock.error, "nowhere/x.yaml: cannot write it: No such file");
	mock.hole[MODE] = true;
	assert_int_equal(save(FILE_NAME), 0);
	assert_string_equal(seen, "mode absent -;");
}

static bool name_is_synced;

int fsync(int fd)
{
	name_is_synced |= !faccessat(fd, "durable.yaml", F_OK, 0);
	return 0;
}

/* The cabinet is switched off next, to replace the meter. */
static void a_save_outlasts_a_power_cut(void **state)
{
	open_meter(OLD_METER);
	assert_int_equal(mkdir("meters", 0700), 0);
	assert_int_equal(save("meters/durable.yaml"), 0);
	assert_true(name_is_synced);
}

static void another_model_is_left_alone(void **state)
{
	scratch_write(FILE_NAME, HEAD SETTINGS TAIL);
	open_meter(NEW_METER);
	mock.registers[MODEL] = 43;
	assert_int_equal(restore(true), -ENODEV);
	assert_log("read 8+1");
	mock.instrument.force = true;
	assert_int_equal(restore(true), 0);
	assert_int_equal(mock.registers[ALARM], 1250);
}

static void a_bad_file_writes_nothing(void **state)
{
	static const char *const cases[][2] = {
		{ HEAD "  ceiling: 20", ":1: the file is cut short" },
		{ HEAD "  ceiling: 1\n  alarm: 12,5\n" TAIL, ":5: \"12,5\" is not a number" },
		{ HEAD "  ceilng: 1\n" TAIL,
		  ":4: mock has no point \"ceilng\"; did you mean \"ceiling\"?" },
		{ HEAD "  model: 1\n" TAIL, ":4: model is not a setting" },
		{ HEAD "  ceiling: 1\n  ceiling: 2\n" TAIL, ":5: \"ceiling\" is given twice" },
		{ HEAD "  ceiling:\n" TAIL, ":4: a value is missing" },
		{ "meterline_settings: 1\nmap: other\nsettings: {ceiling: 1}\n" TAIL,
		  ":2: these settings belong to the map other" },
		{ "meterline_settings: 2\n", ":1: this is format 2" },
		{ "points: {}\n", ":1: this is no file of saved settings" },
	};

	open_meter(NEW_METER);
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		scratch_write(FILE_NAME, cases[i][0]);
		assert_int_equal(restore(true), -EINVAL);
		assert_contains(mock.error, text_of(FILE_NAME "%s", cases[i][1]));
		assert_log("");
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		mock_test(a_new_meter_gets_the_settings_of_the_old),
		mock_test(settings_that_affect_each_other),
		mock_test(a_failed_save_keeps_the_old_file),
		mock_test(a_save_outlasts_a_power_cut),
		mock_test(another_model_is_left_alone),
		mock_test(a_bad_file_writes_nothing),
	};

	return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
