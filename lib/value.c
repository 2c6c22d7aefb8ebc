// SPDX-License-Identifier: LGPL-2.1-or-later
/* Between registers and the text of a number. Integers never pass through a double. */
#include <byteswap.h>
#include <ctype.h>
#include <errno.h>
#include <float.h>
#include <inttypes.h>
#include <locale.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "internal.h"
#include "meterline_modbus.h"

enum kind { UNSIGNED, SIGNED, FLOATING };

static const struct type {
	const char *name;
	enum kind kind;
	unsigned int registers;
} types[] = {
	[METERLINE_U16] = { "u16", UNSIGNED, 1 }, [METERLINE_S16] = { "s16", SIGNED, 1 },
	[METERLINE_U32] = { "u32", UNSIGNED, 2 }, [METERLINE_S32] = { "s32", SIGNED, 2 },
	[METERLINE_U64] = { "u64", UNSIGNED, 4 }, [METERLINE_S64] = { "s64", SIGNED, 4 },
	[METERLINE_F32] = { "f32", FLOATING, 2 }, [METERLINE_F64] = { "f64", FLOATING, 4 },
};

union f32 {
	uint32_t bits;
	float value;
};

union f64 {
	uint64_t bits;
	double value;
};

const char *meterline_type_name(unsigned int type)
{
	return type < ARRAY_SIZE(types) ? types[type].name : NULL;
}

const char *meterline_order_name(unsigned int order)
{
	static const char *const names[] = { "ABCD", "CDAB", "BADC", "DCBA" };

	return order < ARRAY_SIZE(names) ? names[order] : NULL;
}

unsigned int meterline_type_registers(enum meterline_type type)
{
	return types[type].registers;
}

/* Which register holds word number @word, counted from the least significant. */
static unsigned int place_of(unsigned int word, enum meterline_type type,
			     enum meterline_order order)
{
	bool low_first = order == METERLINE_CDAB || order == METERLINE_DCBA;

	return low_first ? word : types[type].registers - 1 - word;
}

static uint16_t order_bytes(uint16_t word, enum meterline_order order)
{
	return order == METERLINE_BADC || order == METERLINE_DCBA ? bswap_16(word) : word;
}

static uint64_t all_ones(enum meterline_type type)
{
	unsigned int bits = 16 * types[type].registers;

	return bits < 64 ? (1ULL << bits) - 1 : UINT64_MAX;
}

/* The caller's locale may write a decimal comma. Returns what leave_c_locale() takes. */
static locale_t enter_c_locale(void)
{
	return uselocale(newlocale(LC_ALL_MASK, "C", NULL));
}

static void leave_c_locale(locale_t previous)
{
	locale_t ours = uselocale(previous);

	if (ours != previous)
		freelocale(ours);
}

static double read_float(const char *text, char **end, enum meterline_type type)
{
	return type == METERLINE_F32 ? strtof(text, end) : strtod(text, end);
}

static bool format_float(char *text, uint64_t bits, enum meterline_type type)
{
	double value = type == METERLINE_F32 ? (union f32){ (uint32_t)bits }.value :
					       (union f64){ bits }.value;
	locale_t locale = enter_c_locale();
	int digits = type == METERLINE_F32 ? FLT_DIG : DBL_DIG;

	do {
		snprintf(text, METERLINE_VALUE_LEN, "%.*g", digits, isnan(value) ? NAN : value);
	} while (read_float(text, NULL, type) != value && ++digits <= DBL_DECIMAL_DIG);
	leave_c_locale(locale);
	return isfinite(value);
}

bool meterline_value_format(char text[METERLINE_VALUE_LEN], const uint16_t *registers,
			    enum meterline_type type, enum meterline_order order)
{
	unsigned int word = types[type].registers;
	uint64_t bits = 0;

	while (word--)
		bits = bits << 16 | order_bytes(registers[place_of(word, type, order)], order);

	if (types[type].kind == FLOATING)
		return format_float(text, bits, type);
	if (types[type].kind == SIGNED && bits > all_ones(type) / 2)
		snprintf(text, METERLINE_VALUE_LEN, "-%" PRIu64, -bits & all_ones(type));
	else
		snprintf(text, METERLINE_VALUE_LEN, "%" PRIu64, bits);
	return true;
}

static int parse_float(const char *text, enum meterline_type type, uint64_t *bits)
{
	locale_t locale = enter_c_locale();
	double value;
	char *end;
	int err;

	errno = 0;
	value = read_float(text, &end, type);
	err = errno;
	leave_c_locale(locale);

	/* Hex would be taken for the number, where its writer may have meant the bits. */
	if (end == text || *end || strpbrk(text, "xX") || (!err && !isfinite(value)))
		return -EINVAL;
	if (err && (isinf(value) || value == 0))
		return -ERANGE;
	*bits = type == METERLINE_F32 ? (union f32){ .value = (float)value }.bits :
					(union f64){ .value = value }.bits;
	return 0;
}

static int parse_integer(const char *text, enum meterline_type type, uint64_t *bits)
{
	bool negative = text[0] == '-';
	uint64_t magnitude, limit;

	errno = 0;
	if (!meterline_parse_number(text + negative, &magnitude))
		return errno == ERANGE ? -ERANGE : -EINVAL;
	if (types[type].kind == SIGNED)
		limit = all_ones(type) / 2 + negative;
	else
		limit = negative ? 0 : all_ones(type);
	*bits = negative ? -magnitude : magnitude;
	return magnitude > limit ? -ERANGE : 0;
}

int meterline_value_parse(const char *text, uint16_t *registers, enum meterline_type type,
			  enum meterline_order order)
{
	unsigned int word;
	uint64_t bits = 0;
	int err;

	err = types[type].kind == FLOATING ? parse_float(text, type, &bits) :
					     parse_integer(text, type, &bits);
	for (word = 0; !err && word < types[type].registers; word++, bits >>= 16)
		registers[place_of(word, type, order)] = order_bytes(bits & 0xffff, order);
	return err;
}
