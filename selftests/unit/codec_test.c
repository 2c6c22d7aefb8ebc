// SPDX-License-Identifier: GPL-2.0-or-later
/* libmeterline's codecs. Requests are the specification's examples; floats are IEEE 754's. */
#include <errno.h>
#include <meterline_modbus.h>
#include <string.h>

#include "unit.h"

static void assert_request(const struct meterline_request *request, const char *hex,
			   bool repeatable)
{
	uint8_t bytes[256];

	assert_int_equal(request->len, wiretext_bytes(hex, bytes, sizeof(bytes)));
	assert_memory_equal(request->data, bytes, request->len);
	assert_int_equal(request->repeatable, repeatable);
}

static struct meterline_result reply_of(const char *hex)
{
	struct meterline_result result = {};

	result.reply_len = wiretext_bytes(hex, result.reply, sizeof(result.reply));
	return result;
}

static void reads(void **state)
{
	static const uint16_t coils[] = { 1, 0, 1, 1, 0, 0, 1, 1, 1, 1, 0, 1, 0, 1, 1, 0, 1, 0, 1 };
	struct meterline_result result = reply_of("0103cd6b05");
	struct meterline_request request = {};
	uint16_t items[19];

	assert_int_equal(meterline_modbus_read(&request, METERLINE_COIL, 0x13, 19), 0);
	assert_request(&request, "0100130013", true);
	assert_int_equal(meterline_modbus_items(&request, &result, items), 0);
	assert_memory_equal(items, coils, sizeof(coils));

	assert_int_equal(meterline_modbus_read(&request, METERLINE_HOLDING, 0x6b, 3), 0);
	assert_request(&request, "03006b0003", true);
	assert_int_equal(meterline_modbus_items(&request, &result, items), -EBADMSG);
	result = reply_of("0306022b00000064");
	assert_int_equal(meterline_modbus_items(&request, &result, items), 0);
	assert_memory_equal(items, ((uint16_t[]){ 555, 0, 100 }), 6);

	meterline_modbus_read(&request, METERLINE_DISCRETE, 0xc4, 22);
	assert_request(&request, "0200c40016", true);
	meterline_modbus_read(&request, METERLINE_INPUT, 8, 1);
	assert_request(&request, "0400080001", true);
}

static void writes(void **state)
{
	static const uint16_t coils[] = { 1, 0, 1, 1, 0, 0, 1, 1, 1, 0 }, words[] = { 10, 0x102 };
	struct meterline_result result = reply_of("1000010002");
	struct meterline_request request = {};

	meterline_modbus_write(&request, METERLINE_COIL, 0xac, coils, 1, false);
	assert_request(&request, "0500acff00", false);
	meterline_modbus_write(&request, METERLINE_COIL, 0x13, coils, 10, false);
	assert_request(&request, "0f0013000a02cd01", false);
	meterline_modbus_write(&request, METERLINE_HOLDING, 1, words, 1, false);
	assert_request(&request, "060001000a", false);
	meterline_modbus_write(&request, METERLINE_HOLDING, 1, words, 1, true);
	assert_request(&request, "100001000102000a", false);
	assert_false(meterline_modbus_confirms(&request, &result));
	meterline_modbus_write(&request, METERLINE_HOLDING, 1, words, 2, false);
	assert_request(&request, "100001000204000a0102", false);
	assert_true(meterline_modbus_confirms(&request, &result));
}

static void limits(void **state)
{
	static const uint16_t items[2000];
	struct meterline_request request = {};

	assert_int_equal(meterline_modbus_read(&request, METERLINE_INPUT, 65411, 125), 0);
	assert_int_equal(meterline_modbus_read(&request, METERLINE_INPUT, 65412, 125), -ERANGE);
	assert_int_equal(meterline_modbus_read(&request, METERLINE_INPUT, 0, 126), -EINVAL);
	assert_int_equal(meterline_modbus_read(&request, METERLINE_COIL, 0, 0), -EINVAL);
	assert_int_equal(meterline_modbus_read(&request, METERLINE_COIL, 0, 2001), -EINVAL);
	assert_int_equal(meterline_modbus_write(&request, METERLINE_COIL, 0, items, 1968, false),
			 0);
	assert_int_equal(meterline_modbus_write(&request, METERLINE_COIL, 0, items, 1969, false),
			 -EINVAL);
	assert_int_equal(meterline_modbus_write(&request, METERLINE_HOLDING, 0, items, 124, false),
			 -EINVAL);
	assert_int_equal(meterline_modbus_write(&request, METERLINE_INPUT, 0, items, 1, false),
			 -EINVAL);
}

static void values_both_ways(void **state)
{
	static const struct {
		const char *text;
		enum meterline_type type;
		enum meterline_order order;
		uint16_t registers[4];
	} cases[] = {
		{ "65535", METERLINE_U16, METERLINE_ABCD, { 0xffff } },
		{ "-32768", METERLINE_S16, METERLINE_ABCD, { 0x8000 } },
		{ "258", METERLINE_S16, METERLINE_BADC, { 0x0201 } },
		{ "16909060", METERLINE_U32, METERLINE_ABCD, { 0x0102, 0x0304 } },
		{ "16909060", METERLINE_U32, METERLINE_CDAB, { 0x0304, 0x0102 } },
		{ "16909060", METERLINE_U32, METERLINE_BADC, { 0x0201, 0x0403 } },
		{ "16909060", METERLINE_U32, METERLINE_DCBA, { 0x0403, 0x0201 } },
		{ "-2", METERLINE_S32, METERLINE_CDAB, { 0xfffe, 0xffff } },
		{ "72623859790382856",
		  METERLINE_U64,
		  METERLINE_CDAB,
		  { 0x708, 0x506, 0x304, 0x102 } },
		{ "18446744073709551615",
		  METERLINE_U64,
		  METERLINE_ABCD,
		  { 0xffff, 0xffff, 0xffff, 0xffff } },
		{ "-9223372036854775808", METERLINE_S64, METERLINE_DCBA, { 0, 0, 0, 0x80 } },
		{ "100", METERLINE_F32, METERLINE_CDAB, { 0x0000, 0x42c8 } },
		{ "200.5", METERLINE_F32, METERLINE_DCBA, { 0x0080, 0x4843 } },
		{ "0.1", METERLINE_F32, METERLINE_ABCD, { 0x3dcc, 0xcccd } },
		{ "16777215", METERLINE_F32, METERLINE_ABCD, { 0x4b7f, 0xffff } },
		{ "-0.1", METERLINE_F64, METERLINE_ABCD, { 0xbfb9, 0x9999, 0x9999, 0x999a } },
	};
	char text[METERLINE_VALUE_LEN];

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		uint16_t registers[4] = {};

		assert_true(meterline_value_format(text, cases[i].registers, cases[i].type,
						   cases[i].order));
		assert_string_equal(text, cases[i].text);
		assert_int_equal(
			meterline_value_parse(text, registers, cases[i].type, cases[i].order), 0);
		assert_memory_equal(registers, cases[i].registers, sizeof(registers));
	}
	assert_false(meterline_value_format(text, (uint16_t[]){ 0xffc0, 0 }, METERLINE_F32,
					    METERLINE_ABCD));
	assert_string_equal(text, "nan");
}

static void values_that_are_refused(void **state)
{
	static const struct {
		const char *text;
		enum meterline_type type;
		int err;
	} cases[] = {
		{ "65536", METERLINE_U16, -ERANGE },
		{ "-1", METERLINE_U32, -ERANGE },
		{ "32768", METERLINE_S16, -ERANGE },
		{ "-32769", METERLINE_S16, -ERANGE },
		{ "1e39", METERLINE_F32, -ERANGE },
		{ "18446744073709551616", METERLINE_U64, -ERANGE },
		{ "1.5", METERLINE_U16, -EINVAL },
		{ "", METERLINE_U16, -EINVAL },
		{ "0x", METERLINE_U16, -EINVAL },
		{ "--1", METERLINE_S16, -EINVAL },
		{ "1,5", METERLINE_F32, -EINVAL },
		{ "nan", METERLINE_F64, -EINVAL },
		{ "0x42c8", METERLINE_F32, -EINVAL },
	};
	uint16_t registers[4];

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++)
		assert_int_equal(meterline_value_parse(cases[i].text, registers, cases[i].type,
						       METERLINE_ABCD),
				 cases[i].err);
}

static void times_and_numbers(void **state)
{
	static const struct {
		const char *text;
		uint64_t ns;
	} times[] = {
		{ "0", 0 },
		{ "0.5us", 500 },
		{ "750us", 750 * US },
		{ "1.146ms", 1146 * US },
		{ "1.05s", 1050 * MS },
		{ "90s", 90 * SECOND },
		{ "2m", 120 * SECOND },
		{ "24h", 86400 * SECOND },
	};
	static const char *const wrong[] = { "",    "5",   "ms", ".s",	    "1.2.3s",
					     "-1s", "1 s", "1d", "9999999h" };
	char text[METERLINE_TIME_LEN];
	uint64_t number;

	for (size_t i = 0; i < ARRAY_SIZE(times); i++) {
		assert_true(meterline_parse_time(times[i].text, &number));
		assert_int_equal(number, times[i].ns);
		assert_string_equal(meterline_format_time(text, times[i].ns), times[i].text);
	}
	for (size_t i = 0; i < ARRAY_SIZE(wrong); i++)
		assert_false(meterline_parse_time(wrong[i], &number));
	assert_string_equal(meterline_format_time(text, 12345678), "12.35ms");

	assert_true(meterline_parse_number("010", &number));
	assert_int_equal(number, 10);
	assert_true(meterline_parse_number("0X1f", &number));
	assert_int_equal(number, 31);
	assert_false(meterline_parse_number("-1", &number));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(reads),
		cmocka_unit_test(writes),
		cmocka_unit_test(limits),
		cmocka_unit_test(values_both_ways),
		cmocka_unit_test(values_that_are_refused),
		cmocka_unit_test(times_and_numbers),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
