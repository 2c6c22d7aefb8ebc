// SPDX-License-Identifier: GPL-2.0-or-later
/* meterctl scan, against scripted devices and against metersim. */
#include <pty.h>

#include "shell_check.h"

#define P " ttySIM0 "
#define BUS (&self->bus)
#define QUICK " timeout 50ms "
#define SCAN(status, pattern, words) CHECK(status, pattern, "scan" P words)
/* Of each line, the words at these places. */
#define SCAN_WORDS(expected, words, places) \
	SCAN(0, expected "\n", words " | cut -d' ' -f" places " | xargs")
#define UNITS_ARE(expected, words) SCAN_WORDS(expected, words, "2")

/* Holding register 0 is all that it has, so no map fits. */
static void plain_device(const struct bus *bus, unsigned int unit, const char *delay)
{
	bus_answer(bus, 0, text_of("%02x0300000001", unit),
		   text_of("~%s %02x0302002a crc", delay, unit));
	bus_answer(bus, 0, text_of("%02x03", unit), text_of("~%s %02x8302 crc", delay, unit));
	bus_answer(bus, 0, text_of("%02x04", unit), text_of("~%s %02x8402 crc", delay, unit));
	bus_answer(bus, 0, text_of("%02x11", unit), text_of("~%s %02x9101 crc", delay, unit));
}

static void device_at(const struct bus *bus, unsigned int unit, unsigned int speed, char parity)
{
	bus_answer_as(bus, &(struct bussim_script){ .speed = speed, .parity = parity },
		      text_of("%02x03", unit), text_of("~40ms %02x8302 crc", unit));
}

/* Count our Modbus RTU requests that begin with these bytes after the unit. */
static size_t count_requests(struct trace trace, const char *start)
{
	uint8_t bytes[8];
	size_t count = 0, len = wiretext_bytes(start, bytes, sizeof(bytes));

	for (size_t i = 0; i < trace.count; i++)
		count += trace.frames[i].ours && !memcmp(trace.frames[i].head + 1, bytes, len);
	return count;
}

FIXTURE(scan)
{
	struct bus bus;
};

FIXTURE_SETUP(scan)
{
	bus_open(&self->bus, 0, 9600);
	hide_maps();
}

FIXTURE_TEARDOWN(scan)
{
	end_metersim();
	bus_close(&self->bus);
}

#define EXPECT_IN_17_S(what, check)                                                  \
	do {                                                                         \
		int64_t began;                                                       \
                                                                                     \
		show_maps();                                                         \
		began = now_ns();                                                    \
		check;                                                               \
		printf("# %s: %.2f s\n", what, (double)(now_ns() - began) / SECOND); \
		EXPECT_AT_MOST(17 * SECOND, now_ns() - began);                       \
	} while (0)

TEST_F(scan, every_address_within_17_s)
{
	struct trace trace;

	LINE_SET(BUS, BATCH, 1);
	EXPECT_IN_17_S("an empty bus", SCAN(1, "*no unit answered*", QUICK));
	trace = bus_trace(BUS);
	EXPECT_SAME(247, trace.count);
	for (size_t i = 0; i < trace.count; i++) {
		EXPECT_SAME(i + 1, trace.frames[i].head[0]);
		if (i)
			EXPECT_AT_LEAST(50 * MS, trace.frames[i].start - trace.frames[i - 1].end);
	}
}

TEST_F(scan, three_units_found_and_interviewed_within_17_s)
{
	plain_device(BUS, 1, "5ms");
	plain_device(BUS, 100, "45ms");
	plain_device(BUS, 247, "5ms");
	EXPECT_IN_17_S("three units", SCAN(0,
					   "unit 1 modbus-rtu 9600 8E1 latency [45]*ms\n"
					   "unit 100 modbus-rtu 9600 8E1 latency 4[45]*ms\n"
					   "unit 247 modbus-rtu 9600 8E1 latency [45]*ms\n",
					   QUICK));
}

/* Until the first reply, the module cannot know that the port is unbatched. */
TEST_F(scan, a_fresh_line_within_17_s)
{
	plain_device(BUS, 247, "45ms");
	EXPECT_IN_17_S("a fresh line", SCAN(0, "unit 247 *", QUICK));
}

TEST_F(scan, finds_units_behind_each_kind_of_port)
{
	for (int delivery = 0; delivery < DELIVERIES; delivery++) {
		bus_close(BUS);
		bus_open(BUS, 0, 9600);
		bus_hardware(BUS, delivery_hardware(delivery));
		plain_device(BUS, 2, "48ms");
		plain_device(BUS, 3, "5ms");
		plain_device(BUS, 6, "48ms");
		UNITS_ARE("2 3 6", QUICK "units 1-8 identify off");
	}
}

TEST_F(scan, leaves_no_trace_in_the_line)
{
	plain_device(BUS, 2, "5ms");
	UNITS_ARE("2", QUICK "units 1-3 speed 9600,19200");
	CHECK(0, "[]\n", "-j device");
	EXPECT_SAME(0, line_of(BUS)->stats.requests);
	EXPECT_SAME(9600, line_of(BUS)->settings.value[METERLINE_A_SETTING_SPEED]);
}

TEST_F(scan, beside_polls)
{
	uint64_t id;

	bus_device(BUS, 1, 1);
	plain_device(BUS, 9, "5ms");
	id = add_poll(BUS, 1, READ_ONE, 200 * MS);
	sleep_ns(SECOND);
	UNITS_ARE("1 9", QUICK "units 1-60 identify off");
	EXPECT_AT_LEAST(20, poll_of(BUS, id)->runs);
	FIGURE(EXPECT_SAME(0, poll_of(BUS, id)->missed));
	EXPECT_SAME(device_of(BUS, 1)->stats.requests,
		    device_of(BUS, 1)->stats.count[METERLINE_STATUS_OK]);
	SCAN(0, "*every 200ms will miss periods*unit 9 *", "units 9 timeout 300ms identify off");
}

TEST_F(scan, speed_and_parity)
{
	device_at(BUS, 1, 19200, 'O');
	device_at(BUS, 3, 4800, 'N');
	device_at(BUS, 4, 19200, 'O');
	SCAN(1, "*no unit answered*speed all format all*", QUICK "units 1-4");
	SCAN_WORDS("1 19200 8O1 4 19200 8O1 3 4800 8N1",
		   QUICK "units 1-4 speed all format all identify off", "2,4,5");
	bus_trace(BUS);
	UNITS_ARE("1 4", QUICK "units 1-40 speed all format all first identify off");
	/* Forty units and a few repeats, and before that unit 1 alone with each setting. */
	EXPECT_AT_MOST(60, count_requests(bus_trace(BUS), "03"));
}

TEST_F(scan, a_device_with_settings_of_its_own)
{
	device_at(BUS, 2, 4800, 'E');
	DEVICE_SET(BUS, 2, SPEED, 4800);
	SCAN(0, "unit 2 modbus-rtu 4800 8E1 *", QUICK "units 1-3 identify off");
}

TEST_F(scan, a_speed_that_the_port_cannot_make)
{
	bus_hardware(BUS, (struct bussim_port_config){ .max_speed = 19200 });
	device_at(BUS, 1, 4800, 'E');
	SCAN(1, "*38400 8E1 is left out: the port cannot*unit 1 modbus-rtu 4800 *",
	     QUICK "units 1 speed 38400,4800 identify off");
}

TEST_F(scan, a_unit_that_is_slower_than_the_timeout)
{
	LINE_SET(BUS, BATCH, 1);
	/* One reply falls between two later requests, and one on top of a request. */
	plain_device(BUS, 2, "140ms");
	plain_device(BUS, 12, "114ms");
	SCAN(0, "unit 2 * latency 1[34]*ms\nunit 12 * latency 11*ms\n",
	     QUICK "units 1-20 identify off");
}

/* Its replies do not say who sends them. */
TEST_F(scan, a_late_anonymous_reply_is_not_the_next_units)
{
	LINE_SET(BUS, BATCH, 1);
	bus_answer(BUS, 0, "'*2B1' 0d", "~130ms '+123.45' 0d");
	UNITS_ARE("2", QUICK "units 1-6 protocol custom-ascii identify off");
}

TEST_F(scan, garbled_replies_are_told_apart)
{
	bus_answer(BUS, 0, "0203", "~5ms 020302002a badcrc");
	bus_answer(BUS, 1, "0403", "~5ms 040302002a badcrc");
	plain_device(BUS, 4, "5ms");
	/* A gateway's word for a unit that is not behind it */
	bus_answer(BUS, 0, "0503", "~5ms 05830b crc");
	SCAN(0, "unit 4 *\nunit 2 modbus-rtu 9600 8E1 garbled: checksum\n*meterctl doctor*",
	     QUICK "units 1-5");
}

TEST_F(scan, stops_where_nothing_can_be_found)
{
	bus_hardware(BUS, (struct bussim_port_config){ .echo = 1 });
	SCAN(1, "*ttySIM0: echo: *echo on*", QUICK);
	EXPECT_SAME(2, bus_trace(BUS).count);
	bus_hardware(BUS, (struct bussim_port_config){});
	bus_play(BUS, 100000, "55aa");
	SCAN(1, "*unit 1 could not be asked: babble*is left out*", QUICK);
}

TEST_F(scan, units_that_ignore_the_usual_read)
{
	bus_answer(BUS, 0, "020401f40001", "~5ms 020402002a crc");
	SCAN(1, "*no unit answered*", QUICK "units 2");
	UNITS_ARE("2", QUICK "units 2 read input 500");
}

TEST_F(scan, models_and_a_configuration_that_works)
{
	METERSIM("protocol modbus-rtu 1 map eastron-sdm630 and "
		 "2 map abb-b23 and 4 map gavazzi-em24 and 5 map peacefair-pzem-016 and "
		 "247 map noshok-2100");
	SCAN(0,
	     "unit 1 * pause 200ms map eastron-sdm630\nunit 2 * map abb-b23\n"
	     "unit 4 * map gavazzi-em24\nunit 5 *s\nunit 247 * map noshok-2100\n",
	     "units 1-5,247 timeout 100ms");
	SCAN(0, "", "units 1-5,247 timeout 100ms config >/tmp/meterd.yaml");
	CHECK_SHELL(0,
		    "lines:\n  - port: /dev/ttySIM0\n    baud: 9600\n    format: 8E1\n"
		    "    protocol: modbus-rtu\n    devices:\n"
		    "      - {name: unit1, unit: 1, map: eastron-sdm630, every: *s, pause: 200ms}\n"
		    "      - {name: unit2, unit: 2, map: abb-b23, every: *s}\n*"
		    "      # No map recognises unit 5.*      # - {name: unit5, unit: 5, map: NAME*",
		    "cat /tmp/meterd.yaml");
	CHECK_SHELL(0, "*unit1*unit2*unit4*unit247*", "meterd -c /tmp/meterd.yaml --check");
}

TEST_F(scan, a_configuration_keeps_the_ports_settings_and_makes_no_guess)
{
	show_maps();
	bus_hardware(BUS, (struct bussim_port_config){ .echo = 1 });
	CHECK(0, "", "line set" P "echo on rs485 on rs485-before 1ms batch 1");
	/* An SDM630 may have the model code 0, but so has whatever reads as zeros. */
	bus_answer_at(BUS, 9600, "0103fc020001", "~5ms 0103020000 crc");
	device_at(BUS, 1, 9600, 'E');
	SCAN(0, "unit 1 * perhaps eastron-sdm630\n", QUICK "units 1");
	SCAN(0, "", QUICK "units 1 config >/tmp/meterd.yaml");
	CHECK_SHELL(0, "*echo: on*rs485: on*rs485_before: 1ms*batch: 1*  # - {name: unit1*",
		    "cat /tmp/meterd.yaml");
	CHECK_SHELL(0, "*", "meterd -c /tmp/meterd.yaml --check");

	bus_answer_at(BUS, 4800, "0203fc020001", "~20ms 0203020020 crc");
	device_at(BUS, 2, 4800, 'E');
	SCAN(0, "", QUICK "units 1-2 speed 9600,4800 config >/tmp/meterd.yaml");
	CHECK_SHELL(0, "*  - {name: unit2, unit: 2, map: eastron-sdm120, *, baud: 4800}*",
		    "cat /tmp/meterd.yaml");
	CHECK_SHELL(0, "*unit2*", "meterd -c /tmp/meterd.yaml --check");
}

TEST_F(scan, a_configuration_keeps_what_a_unit_needs_to_be_heard)
{
	show_maps();
	bus_answer(BUS, 0, "0203fc020001", "~20ms 0203020020 crc");
	device_at(BUS, 2, 9600, 'E');
	CHECK(0, "", "device set" P "2 gaps lenient char-timeout 3ms");
	SCAN(0, "", QUICK "units 2 config >/tmp/meterd.yaml");
	CHECK_SHELL(0, "*  - {name: unit2, *, gaps: lenient, char_timeout: 3ms}*",
		    "cat /tmp/meterd.yaml");
	CHECK_SHELL(0, "*unit2*", "meterd -c /tmp/meterd.yaml --check");

	CHECK(0, "", "device set" P "2 gaps default char-timeout default");
	CHECK(0, "", "line set" P "gaps lenient");
	SCAN(0, "*  - {name: unit2, *s, gaps: lenient}*", QUICK "units 2 config");
}

/* As "timeout" and a service manager end a command. */
TEST_F(scan, a_termination_keeps_what_was_found)
{
	plain_device(BUS, 2, "5ms");
	CHECK_SHELL(1, "*interrupted*\"unit\":2,*",
		    "(meterctl -j scan" P QUICK "& sleep 2; kill $!; wait $!)");
}

#define FINDS_PROTOCOL(name, protocol, unit, map)                                             \
	TEST_F(scan, name)                                                                    \
	{                                                                                     \
		METERSIM("protocol " protocol " " unit " map " map);                          \
		SCAN(0, "unit " unit " " protocol " 9600 8E1 *" map "*",                      \
		     "units " unit ",3 protocol all first");                                  \
		SCAN(0, "", "units " unit " protocol " protocol " config >/tmp/meterd.yaml"); \
		CHECK_SHELL(0, "*", "meterd -c /tmp/meterd.yaml --check");                    \
	}

FINDS_PROTOCOL(modbus_ascii, "modbus-ascii", "7", "noshok-2100")
FINDS_PROTOCOL(rlc, "rlc", "7", "noshok-2000")
FINDS_PROTOCOL(custom_ascii, "custom-ascii", "7", "yokogawa-y800-panel")
FINDS_PROTOCOL(df1_half, "df1-half", "7", "ramsey-mt2106")
FINDS_PROTOCOL(pc_master, "pc-master", "7", "ramsey-mt2106")
FINDS_PROTOCOL(rk512, "rk512", "0", "ramsey-mt2106")

/* It cannot tell its model in this protocol, and its readings would suit a Y800Plus. */
TEST_F(scan, plausible_values_name_no_model)
{
	METERSIM("protocol custom-ascii 1 map laurel-lt");
	SCAN(0, "unit 1 * perhaps yokogawa-y800-* or laurel-lt\n", "units 1 protocol custom-ascii");
}

TEST_F(scan, sends_only_reads_that_reset_nothing)
{
	struct trace trace;
	size_t sent;

	show_maps();
	plain_device(BUS, 1, "5ms");
	UNITS_ARE("1", QUICK "units 1");
	trace = bus_trace(BUS);
	sent = count_requests(trace, "");
	EXPECT_SAME(sent, count_requests(trace, "03") + count_requests(trace, "04") +
				  count_requests(trace, "11"));
	EXPECT_SAME(2, count_requests(trace, "030000"));
	/* Three of Eastron's maps ask this. */
	EXPECT_SAME(1, count_requests(trace, "03fc02"));

	/* What one map reads to identify, another knows to clear a counter. */
	CHECK_SHELL(0, "",
		    "mkdir -p /tmp/maps && echo '{protocols: {modbus-rtu: {}}, points: {"
		    "a: {modbus: holding 0, resets: true}, "
		    "b: {modbus: input 0xfc01, type: u32, resets: true}}}' >/tmp/maps/touchy.yaml");
	setenv("METERLINE_MAPS", "/tmp/maps", 1);
	UNITS_ARE("1", QUICK "units 1");
	trace = bus_trace(BUS);
	EXPECT_SAME(0, count_requests(trace, "030000") + count_requests(trace, "03fc02"));
	SCAN(2, "*resets something*", "read holding 0");
}

/* All that a terminal is sent, with a Ctrl-C once it has shown @last. */
static const char *on_terminal(const char *command, const char *last)
{
	static char text[16384];
	bool interrupted = false;
	ssize_t got, len = 0;
	int terminal;
	pid_t pid = forkpty(&terminal, NULL, NULL, NULL);

	REQUIRE(pid >= 0);
	if (!pid) {
		signal(SIGINT, SIG_DFL);
		_exit(execl("/bin/sh", "sh", "-c", command, NULL));
	}
	while ((got = read(terminal, text + len, sizeof(text) - 1 - len)) > 0) {
		len += got;
		text[len] = '\0';
		if (!interrupted && strstr(text, last))
			interrupted = write(terminal, "\3", 1) == 1;
	}
	waitpid(pid, NULL, 0);
	close(terminal);
	return text;
}

TEST_F(scan, progress_and_interruption)
{
	const char *shown;

	LINE_SET(BUS, BATCH, 1);
	plain_device(BUS, 2, "5ms");
	/* 237 addresses of 60 ms are left. */
	shown = on_terminal("exec meterctl -j scan" P QUICK, "unit 12:");
	EXPECT_CONTAINS("\rmodbus-rtu 9600 8E1 unit 11: 4% done, 1 found, 0:15 left", shown);
	EXPECT_CONTAINS("interrupted", shown);
	EXPECT_CONTAINS(
		"[{\"unit\":2,\"protocol\":\"modbus-rtu\",\"speed\":9600,\"format\":\"8E1\","
		"\"status\":\"ok\",\"latency_ns\":",
		shown);
	EXPECT_AT_MOST(40, count_requests(bus_trace(BUS), "030000"));
	SCAN(1, "* unit 3: 0% done, 0 found, 0:0[67] left\n* unit 8?: 8?% done*0:0[12] left\n*",
	     QUICK "units 3-102 progress");
}

TEST_F(scan, wrong_usage)
{
	CHECK(0, "Usage: meterctl scan*Examples:*", "scan help");
	CHECK(2, "*PORT is missing*", "scan");
	CHECK(1, "*ttySIM3 is not attached*", "scan ttySIM3");
	CHECK(2, "*leave out -j*", "-j scan" P "config");
	SCAN(2, "*9-3 runs backwards*", "units 9-3");
	SCAN(2, "*256 is above 255*", "units 1-256");
	SCAN(2, "*\"\" is not a whole number*", "units 1,,2");
	SCAN(2, "*those of modbus-rtu are 1 to 255*", "units 0");
	SCAN(2, "*0 is below 50*", "speed 9600,0");
	SCAN(2, "*\"8X1\" is not one such as*", "format 8N1,8X1");
	SCAN(2, "*printer has nothing to ask*", "protocol printer");
	SCAN(2, "*from 1ms to 60s*", "timeout 0");
	SCAN(2, "*\"fast\" is not expected*", "fast");
	CHECK(0, "", "line set" P "protocol printer");
	SCAN(2, "*sent unasked*", "");
	CHECK(0, "", "line set" P "protocol modbus-rtu listen on");
	SCAN(1, "*only listens*", "");
	EXPECT_SAME(0, bus_trace(BUS).count);
}

TEST_HARNESS_MAIN
