// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * meterctl doctor. Each fault is provoked and must be the only finding. Where the doctor says
 * what to type, that is typed, and it must then find nothing.
 */
#include "shell_check.h"

#define P " ttySIM0 "
#define BUS (&self->bus)

/* The doctor's last report, taken apart. Each part has its lines joined. */
static struct {
	char findings[256], text[4096], commands[1024], answering[256];
} report;

#define APPEND(part, separator, line)                                        \
	snprintf((part) + strlen(part), sizeof(part) - strlen(part), "%s%s", \
		 *(part) ? (separator) : "", line)

static int consult(const char *words)
{
	static const char answering[] = "Units that answer: ";
	const char *output;
	int status = run_command(text_of("meterctl doctor" P "%s", words), &output);
	char *rest = strdupa(output), *line;

	memset(&report, 0, sizeof(report));
	while ((line = strsep(&rest, "\n")) && *line) {
		if (strspn(line, " ") == 8)
			APPEND(report.commands, " && ", line + 8);
		else if (*line == ' ')
			APPEND(report.text, " ", line + 4);
		else if (!strncmp(line, answering, strlen(answering)))
			APPEND(report.answering, "", line + strlen(answering));
		else if (strcmp(line, "Nothing wrong was found.") != 0)
			APPEND(report.findings, ", ", line);
	}
	return status;
}

#define FINDS_WITH(words, expected)                             \
	do {                                                    \
		EXPECT_EQ(*(expected) ? 1 : 0, consult(words)); \
		EXPECT_STREQ(expected, report.findings);        \
	} while (0)
#define FINDS(expected) FINDS_WITH("listen 1s", expected)
#define SAYS(pattern) \
	EXPECT_STREQ(pattern, fnmatch(pattern, report.text, 0) ? report.text : (pattern))
#define SUGGESTS(expected) EXPECT_STREQ(expected, report.commands)
#define ANSWERING(units) EXPECT_STREQ(units, report.answering)
#define CURED_BY(command)                             \
	do {                                          \
		SUGGESTS(command);                    \
		CHECK_SHELL(0, "*", report.commands); \
		FINDS("");                            \
	} while (0)

#define REPLY "0302002a crc"

static void answers(const struct bus *bus, unsigned int unit, const char *reply)
{
	bus_answer(bus, 0, text_of("%02x03", unit), reply);
}

static void answers_as(const struct bus *bus, unsigned int unit, struct bussim_script *script,
		       const char *reply)
{
	bus_answer_as(bus, script, text_of("%02x03", unit), reply);
}

FIXTURE(doctor)
{
	struct bus bus;
};

/* Fewer samples while nobody answers are much less work for the emulator. */
FIXTURE_SETUP(doctor)
{
	bus_open(&self->bus, 0, 9600);
	LINE_SET(BUS, PRECISION, 2 * MS);
	hide_maps();
}

FIXTURE_TEARDOWN(doctor)
{
	end_metersim();
	bus_close(&self->bus);
}

FIXTURE(healthy)
{
	struct bus bus;
};

FIXTURE_VARIANT(healthy)
{
	unsigned int speed;
	struct bussim_port_config hardware;
	const char *settings;
};

#define HEALTHY(name, ...)                 \
	FIXTURE_VARIANT_ADD(healthy, name) \
	{                                  \
		__VA_ARGS__                \
	}
HEALTHY(unbatched, 9600, {}, "retries 2");
HEALTHY(fast, 115200, {}, "retries 2");
HEALTHY(fifo, 9600, { .trigger = 8 }, "batch 8");
HEALTHY(usb, 9600, { .latency_ns = 16 * MS, .tx_delay_ns = MS }, "latency 19ms");
HEALTHY(usb_without_counter, 19200, { .latency_ns = MS, .dead_counter = 1 }, "latency 4ms");
HEALTHY(echoing, 9600, { .echo = 1 }, "echo on");
HEALTHY(echoing_usb, 9600, { .latency_ns = 16 * MS, .echo = 1 }, "echo on latency 19ms");
HEALTHY(worker, 9600, {}, "receive worker");
HEALTHY(quick_turnaround, 9600, { .deaf_ns = MS }, "rs485 on");

FIXTURE_SETUP(healthy)
{
	bus_open(&self->bus, 0, variant->speed);
	bus_hardware(&self->bus, variant->hardware);
	hide_maps();
}

FIXTURE_TEARDOWN(healthy)
{
	bus_close(&self->bus);
}

TEST_F(healthy, has_no_finding)
{
	CHECK_SHELL(0, "", text_of("meterctl line set" P "timeout 100ms %s", variant->settings));
	bus_device(BUS, 1, 1);
	answers(BUS, 2, "~40ms 02 8302 crc");
	FINDS("");
	ANSWERING("1 2");

	bus_device(BUS, 30, 10);
	add_poll(BUS, 1, READ_ONE, 250 * MS);
	add_poll(BUS, 30, READ_TEN, 500 * MS);
	FINDS("");
	ANSWERING("1 30");
}

#define HEALTHY_IN(name, protocol, unit, map)                        \
	TEST_F(doctor, healthy_##name)                               \
	{                                                            \
		METERSIM("protocol " protocol " " unit " map " map); \
		CHECK(0, "*", "line set" P "protocol " protocol);    \
		CHECK(0, "*", "read" P unit " map " map);            \
		FINDS("");                                           \
		ANSWERING(unit);                                     \
	}

HEALTHY_IN(modbus_ascii, "modbus-ascii", "7", "noshok-2100")
HEALTHY_IN(rlc, "rlc", "7", "noshok-2000")
HEALTHY_IN(custom_ascii, "custom-ascii", "7", "laurel-lt")
HEALTHY_IN(df1_half, "df1-half", "7", "ramsey-mt2106")
HEALTHY_IN(pc_master, "pc-master", "7", "ramsey-mt2106")
HEALTHY_IN(rk512, "rk512", "0", "ramsey-mt2106")

TEST_F(doctor, an_old_typing_mistake_is_no_finding)
{
	bus_device(BUS, 1, 1);
	transact(BUS, 1, READ_ONE);
	transact(BUS, 99, READ_ONE);
	CHECK(0, "Nothing wrong was found.\nUnits that answer: 1\n", "doctor" P);
}

TEST_F(doctor, a_wrong_address_alone_does_not_make_the_bus_dead)
{
	bus_device(BUS, 1, 1);
	transact(BUS, 99, READ_ONE);
	FINDS("");
	ANSWERING("1");
}

#define BURST "9c !framing 13 e6 !framing 18 66 !framing 81 1e 78 !framing"

TEST_F(doctor, one_burst_of_noise_hides_no_fault)
{
	answers(BUS, 1, "~300ms 01" REPLY);
	LINE_SET(BUS, TIMEOUT, 100 * MS);
	bus_play(BUS, 1, "~700ms " BURST);
	FINDS_WITH("units 1", "short-timeout unit 1");
	LINE_SET(BUS, LISTEN, 1);
	bus_play(BUS, 1, "~700ms " BURST);
	FINDS_WITH("", "nothing-heard");
}

TEST_F(doctor, echo)
{
	bus_hardware(BUS, (struct bussim_port_config){ .echo = 1 });
	bus_device(BUS, 1, 1);
	CHECK(1, "echo\n    The port receives what*\n        meterctl line set ttySIM0 echo on\n",
	      "doctor" P);
	CHECK(1,
	      "{\"port\":\"ttySIM0\",\"findings\":?{\"finding\":\"echo\",\"text\":\"The port *\","
	      "\"commands\":?\"meterctl line set ttySIM0 echo on\"?}?,\"answering\":[][]]}\n",
	      "-j doctor" P "listen 0");
	FINDS("echo");
	CURED_BY("meterctl line set ttySIM0 echo on");
	bus_hardware(BUS, (struct bussim_port_config){});
	FINDS("no-echo");
	CURED_BY("meterctl line set ttySIM0 echo off");
}

TEST_F(doctor, wrong_speed)
{
	answers_as(BUS, 1, &(struct bussim_script){ .speed = 38400, .parity = 'N' },
		   "~5ms 01" REPLY);
	FINDS("wrong-speed");
	CURED_BY("meterctl line set ttySIM0 speed 38400 format 8N1");
}

TEST_F(doctor, wrong_parity_of_one_device)
{
	bus_device(BUS, 1, 1);
	answers_as(BUS, 2, &(struct bussim_script){ .speed = 9600, .parity = 'O' },
		   "~5ms 02" REPLY);
	add_poll(BUS, 1, READ_ONE, 10 * SECOND);
	add_poll(BUS, 2, READ_ONE, 10 * SECOND);
	FINDS("wrong-format unit 2");
	CURED_BY("meterctl device set ttySIM0 2 speed 9600 format 8O1");
}

TEST_F(doctor, wrong_parity_of_a_device_that_does_not_check_it)
{
	answers_as(BUS, 1, &(struct bussim_script){ .parity = 'O' }, "~5ms 01" REPLY);
	answers(BUS, 1, "~5ms 01 !parity 03 !parity 02 !parity 00 !parity 2a !parity crc");
	FINDS("wrong-format");
	CURED_BY("meterctl line set ttySIM0 speed 9600 format 8O1");
}

TEST_F(doctor, wrong_df1_check)
{
	METERSIM("1 map ramsey-mt2106 "
		 "protocol df1-half check crc");
	CHECK(0, "", "line set" P "protocol df1-half");
	FINDS_WITH("units 1", "wrong-check");
	CURED_BY("meterctl line set ttySIM0 check crc");
}

TEST_F(doctor, two_devices_at_one_address)
{
	bus_device(BUS, 1, 1);
	/* At once; the second into the first; and one after the other */
	answers_as(BUS, 2, &(struct bussim_script){ .shared = 1 }, "~5ms 02" REPLY);
	answers(BUS, 2, "~5.2ms 02 0302 0107 crc");
	answers_as(BUS, 3, &(struct bussim_script){ .shared = 1 }, "~5ms 03" REPLY);
	answers(BUS, 3, "~9ms 03 0302 0107 crc");
	answers_as(BUS, 4, &(struct bussim_script){ .shared = 1 }, "~5ms 04" REPLY);
	answers(BUS, 4, "~80ms 04 0302 0107 crc");
	FINDS_WITH("units 1-4",
		   "duplicate-address unit 2, duplicate-address unit 3, duplicate-address unit 4");
	SAYS("*garbled*be unit 2*garbled*be unit 3*two replies*be unit 4*");
}

TEST_F(doctor, damage_that_spares_nobody_is_no_duplicate)
{
	answers(BUS, 1, "~5ms 01 0302002a badcrc");
	answers(BUS, 2, "~5ms 02 0302002a badcrc");
	FINDS("unreliable unit 1, unreliable unit 2");
	SAYS("*8 got no valid reply (checksum)*");
}

TEST_F(doctor, a_reply_that_is_damaged_now_and_then)
{
	bus_answer(BUS, 2, "0103", "~5ms 01 0302002a badcrc");
	bus_device(BUS, 1, 1);
	FINDS_WITH("units 1", "unreliable unit 1");
	SAYS("Of 8 requests, 2 got*");
}

TEST_F(doctor, second_master)
{
	bus_device(BUS, 1, 1);
	LINE_SET(BUS, TIMEOUT, 200 * MS);
	bus_play(BUS, 200, "~700ms 05 0300000001 crc ~5ms 05" REPLY);
	FINDS("second-master");
	EXPECT_SAME(0, trace_requests(bus_trace(BUS), 1));
	/* It is first heard while the doctor waits for unit 5, and asks the very same. */
	FINDS_WITH("listen 0 units 5", "second-master");
	CURED_BY("meterctl line set ttySIM0 listen on");
}

TEST_F(doctor, a_master_at_another_speed)
{
	bus_play(BUS, 1000, "~300ms " BURST);
	FINDS_WITH("units 1", "unreadable");
}

TEST_F(doctor, a_master_at_another_speed_beside_polls)
{
	bus_device(BUS, 1, 1);
	add_poll(BUS, 1, READ_ONE, SECOND);
	bus_play(BUS, 1000, "~230ms " BURST);
	FINDS_WITH("", "unreadable");
}

TEST_F(doctor, a_listening_line_that_hears_nothing)
{
	LINE_SET(BUS, LISTEN, 1);
	FINDS("nothing-heard");
}

TEST_F(doctor, slow_turnaround)
{
	/* The first character is cut; two are lost; only the CRC is left. */
	static const unsigned int deaf_us[] = { 4500, 6200, 9700 };

	bus_device(BUS, 1, 1);
	answers(BUS, 2, "~30ms 02" REPLY);
	for (size_t i = 0; i < ARRAY_SIZE(deaf_us); i++) {
		bus_hardware(BUS, (struct bussim_port_config){ .deaf_ns = deaf_us[i] * US });
		FINDS_WITH("listen 0", "slow-turnaround unit 1");
		ANSWERING("2");
	}
	SAYS("*start of its reply was missing, 8 times in 8*");
	SUGGESTS("meterctl line set ttySIM0 rs485 on");
}

TEST_F(doctor, stray_bytes_when_a_driver_lets_go)
{
	answers(BUS, 1, "~1c 00 !framing ~4c | 01" REPLY " ff");
	FINDS("stray-bytes");
	SAYS("*bias*");
	ANSWERING("1");
}

TEST_F(doctor, stray_bytes_on_an_idle_bus)
{
	bus_device(BUS, 1, 1);
	bus_play(BUS, 3, "~400ms fe ~100ms 37");
	FINDS_WITH("units 1", "stray-bytes");
}

TEST_F(doctor, a_timeout_that_is_too_short)
{
	bus_device(BUS, 1, 1);
	answers(BUS, 2, "~300ms 02" REPLY);
	LINE_SET(BUS, TIMEOUT, 100 * MS);
	add_poll(BUS, 1, READ_ONE, 2 * SECOND);
	add_poll(BUS, 2, READ_ONE, 2 * SECOND);
	FINDS("short-timeout unit 2");
	SAYS("It takes up to [23][09][09]*ms to answer, and its timeout is 100ms*");
	CURED_BY("meterctl device set ttySIM0 2 timeout 500ms");
}

TEST_F(doctor, pauses_inside_a_reply)
{
	CHECK(0, "", "line set" P "precision default");
	answers(BUS, 1, "~5ms 010302 ~2.8c 002a crc");
	FINDS("gaps unit 1");
	CURED_BY("meterctl device set ttySIM0 1 gaps lenient");
}

TEST_F(doctor, a_device_that_needs_a_pause)
{
	METERSIM("1 map eastron-sdm630");
	FINDS_WITH("units 1", "needs-pause unit 1");
	CURED_BY("meterctl device set ttySIM0 1 pause 200ms");
}

/* Each takes 8 + 25 characters and two silences: 46 ms. */
TEST_F(doctor, an_overloaded_schedule)
{
	bus_device(BUS, 1, 10);
	bus_device(BUS, 2, 10);
	CHECK(0, "*",
	      "poll add" P "1 " READ_TEN " every 60ms and 2 " READ_TEN " every 60ms priority low");
	FINDS("overload");
	SAYS("The polls need 15[0-9]% *");
	SUGGESTS("meterctl poll replace ttySIM0 1 " READ_TEN " every 120ms and 2 " READ_TEN
		 " every 120ms priority low");
	CHECK_SHELL(0, "*", report.commands);
	FIGURE(FINDS(""));
}

TEST_F(doctor, a_long_read_that_makes_a_quick_poll_miss)
{
	bus_device(BUS, 1, 1);
	bus_device(BUS, 2, 120);
	add_poll(BUS, 1, READ_ONE, 100 * MS);
	add_poll(BUS, 2, "0300000078", SECOND);
	FINDS_WITH("", "missed-polls");
}

TEST_F(doctor, batching)
{
	for (int delivery = FIFO_8; delivery <= USB_16MS; delivery++) {
		bus_close(BUS);
		bus_open(BUS, 0, 9600);
		bus_hardware(BUS, delivery_hardware(delivery));
		bus_device(BUS, 1, 1);
		FINDS("batching");
		SAYS("*hides pauses inside a frame (t1.5)*");
		CURED_BY("meterctl line set ttySIM0 batch 16");
	}
}

TEST_F(doctor, no_answer)
{
	FINDS("no-answer");
	SAYS("*swap A and B*");
	bus_device(BUS, 1, 1);
	FINDS_WITH("units 1,2", "no-answer unit 2");
}

TEST_F(doctor, a_transmitter_that_is_stuck)
{
	bus_hardware(BUS, (struct bussim_port_config){ .stuck = 1 });
	FINDS("stalled");
	bus_hardware(BUS, (struct bussim_port_config){});
}

TEST_F(doctor, getty)
{
	bus_device(BUS, 1, 1);
	CHECK_SHELL(0, "", "setsid getty -L 9600 ttySIM6 </dev/null >/dev/null 2>&1 & sleep 1");
	FINDS("");
	CHECK(1,
	      "getty\n    A login prompt runs on this port: getty, process *        kill [0-9]*\n"
	      "*ttySIM6 is not attached*ldattach*",
	      "doctor ttySIM6");
	CHECK_SHELL(0, "", "meterctl doctor ttySIM6 2>&1 | grep '^ *kill [0-9]' | sh");
	sleep_ns(SECOND);
	CHECK(1, "meterctl: /dev/ttySIM6 is not attached*", "doctor ttySIM6");
}

TEST_F(doctor, console)
{
	CHECK(1, "console\n*console=ttyS0*", "doctor ttyS0");
}

TEST_F(doctor, repeats_no_write_and_no_read_that_resets)
{
	struct trace trace;

	bus_device(BUS, 1, 1);
	bus_answer(BUS, 0, "0106", "~5ms 01 0600010001 crc");
	bus_answer(BUS, 0, "0108", "~5ms 01 0804 0102 0100 crc");
	CHECK(0, "*",
	      "poll add" P "1 0600010001 every 1h repeat on and 1 08000b0000 every 1h repeat on");
	sleep_ns(SECOND);
	bus_trace(BUS);
	FINDS("");
	trace = bus_trace(BUS);
	EXPECT_AT_LEAST(8, trace_requests(trace, 1));
	for (size_t i = 0; i < trace.count; i++)
		EXPECT_SAME(3, trace.frames[i].head[1]);
	EXPECT_SAME(2, line_of(BUS)->stats.requests);
}

TEST_F(doctor, wrong_usage)
{
	CHECK(0, "Usage: meterctl doctor*Examples:*", "doctor help");
	CHECK(2, "*PORT is missing*", "doctor");
	CHECK(2, "*not a serial port*", "doctor /tmp");
	CHECK(2, "*those of modbus-rtu are 1 to 255*", "doctor" P "units 0");
	CHECK(2, "*an hour at most*", "doctor" P "listen 2h");
	CHECK(2, "*\"now\" is not expected*", "doctor" P "now");
}

TEST_HARNESS_MAIN
