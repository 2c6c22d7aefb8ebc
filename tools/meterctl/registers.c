// SPDX-License-Identifier: GPL-2.0-or-later
/* meterctl read and meterctl write */
#include <err.h>
#include <errno.h>

#include "meterctl.h"

#define ITEMS_MAX 2000

#define TYPE_HELP                                                                            \
	"ADDRESS is the one on the wire, from 0: a manual's 40001 is holding 0.\n"           \
	"TYPE is u16 (the default), s16, u32, s32, u64, s64, f32 or f64.\n"                  \
	"ORDER is ABCD (the default, most significant byte first), CDAB (low word first),\n" \
	"BADC or DCBA.\n"

const char read_help[] =
	"Usage: meterctl read PORT UNIT holding|input ADDRESS [COUNT] [as TYPE [ORDER]]\n"
	"       meterctl read PORT UNIT coil|discrete ADDRESS [COUNT]\n"
	"\n" TYPE_HELP "COUNT is the number of values.\n"
	"\n"
	"Example, three floats from six registers:\n"
	"  meterctl read ttyS1 1 input 0 3 as f32\n";

const char write_help[] =
	"Usage: meterctl write PORT UNIT holding ADDRESS VALUE... [as TYPE [ORDER]] [OPTION...]\n"
	"       meterctl write PORT UNIT coil ADDRESS 0|1|off|on... [OPTION...]\n"
	"\n" TYPE_HELP "Unit 0 is a broadcast.\n"
	"\n"
	"  multiple on    use function 16 or 15 even for one register or coil\n"
	"  repeat on      the write may be repeated if it fails\n"
	"\n"
	"Example:\n"
	"  meterctl write ttyS1 1 holding 2 60.0 as f32 CDAB\n";

static const char *const table_names[] = {
	[METERLINE_COIL] = "coil",
	[METERLINE_DISCRETE] = "discrete",
	[METERLINE_HOLDING] = "holding",
	[METERLINE_INPUT] = "input",
	NULL,
};

struct access {
	const char *port;
	struct meterline_request request;
	enum meterline_table table;
	unsigned int address;
	enum meterline_type type;
	enum meterline_order order;
};

static bool holds_bits(const struct access *access)
{
	return access->table == METERLINE_COIL || access->table == METERLINE_DISCRETE;
}

static void parse_place(struct args *args, struct access *access)
{
	*access = (struct access){ .port = args_word(args, "PORT") };
	access->request.unit = args_unit(args);
	access->table = args_choice(args, "TABLE", table_names);
	access->address = args_number(args, "ADDRESS", UINT16_MAX);
}

static unsigned int parse_name(struct args *args, const char *what,
			       const char *(*name)(unsigned int))
{
	const char *words[16] = {};
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(words) - 1; i++)
		words[i] = name(i);
	return args_choice(args, what, words);
}

static bool at_write_option(const struct args *args)
{
	return args_next_is(args, "multiple") || args_next_is(args, "repeat");
}

static void parse_type(struct args *args, struct access *access)
{
	if (!args_match(args, "as"))
		return;
	if (holds_bits(access))
		args_error(args, "\"as\" is for registers; a %s is 0 or 1",
			   table_names[access->table]);
	access->type = parse_name(args, "TYPE", meterline_type_name);
	if (args_match(args, "order") || (args_left(args) && !at_write_option(args)))
		access->order = parse_name(args, "ORDER", meterline_order_name);
}

/* Refuse a request for @items that the codec would not build. */
static void check_built(struct args *args, const struct access *access, int err, unsigned int items,
			unsigned int limit)
{
	if (err == -ERANGE)
		args_error(args, "the last address is 65535, and this goes past it");
	if (err)
		args_error(args, "one request takes 1 to %u %s, and this is %u", limit,
			   holds_bits(access) ? "bits" : "registers", items);
}

/* Return the exit status, having reported a failure. */
static int transact(struct meterline *ml, const struct access *access,
		    const struct meterline_result **result)
{
	int err = meterline_transact(ml, access->port, &access->request, result);

	if (err)
		return library_status(ml, err);
	if ((*result)->status != METERLINE_STATUS_OK && out_is_json())
		print_result(*result);
	return result_status(access->port, access->request.unit, *result);
}

/* The reply was a valid frame, but not what was asked for. */
static void print_mismatch(const struct meterline_result *result)
{
	struct meterline_result mismatch = *result;

	mismatch.status = METERLINE_STATUS_MISMATCH;
	if (out_is_json())
		print_result(&mismatch);
}

static void print_values(const struct access *access, const uint16_t *items, unsigned int n_items)
{
	unsigned int i, width = meterline_type_registers(access->type);
	char text[METERLINE_VALUE_LEN];
	bool finite;

	out_array(NULL);
	for (i = 0; i < n_items; i += width) {
		finite = meterline_value_format(text, &items[i], access->type, access->order);
		out_object(NULL);
		out_number("address", "", access->address + i);
		out_digits("value", "", text, finite);
		out_close();
		out_end_line();
	}
	out_close();
}

int do_read(struct meterline *ml, struct args *args)
{
	const struct meterline_result *result;
	unsigned int count = 1, n_items;
	uint16_t items[ITEMS_MAX];
	struct access access;
	int status;

	parse_place(args, &access);
	if (args_left(args) && !args_next_is(args, "as"))
		count = args_number(args, "COUNT", UINT16_MAX);
	parse_type(args, &access);
	args_end(args);

	n_items = count * meterline_type_registers(access.type);
	check_built(args, &access,
		    meterline_modbus_read(&access.request, access.table, access.address, n_items),
		    n_items, meterline_modbus_read_limit(access.table));

	status = transact(ml, &access, &result);
	if (status)
		return status;
	if (meterline_modbus_items(&access.request, result, items)) {
		print_mismatch(result);
		errx(EXIT_FAILED, "%s.", meterline_status_advice(METERLINE_STATUS_MISMATCH));
	}
	print_values(&access, items, n_items);
	return EXIT_DONE;
}

static void parse_value(struct args *values, const struct access *access, uint16_t *items)
{
	static const char *const bit_words[] = { "0", "1", "off", "on", NULL };
	const char *word, *type = meterline_type_name(access->type);
	int err;

	if (holds_bits(access)) {
		*items = args_choice(values, "VALUE", bit_words) % 2;
		return;
	}
	word = args_word(values, "VALUE");
	err = meterline_value_parse(word, items, access->type, access->order);
	if (err)
		args_error(values, "VALUE: \"%s\" %s %s; \"as TYPE\" names another type", word,
			   err == -ERANGE ? "does not fit in" : "is not a number of type", type);
}

int do_write(struct meterline *ml, struct args *args)
{
	unsigned int i, count = 0, width, limit;
	bool multiple = false, repeat = false;
	const struct meterline_result *result;
	uint16_t items[ITEMS_MAX] = {};
	struct access access;
	struct args values;
	int status;

	parse_place(args, &access);
	limit = meterline_modbus_write_limit(access.table);
	if (!limit)
		args_error(args, "%s cannot be written; holding and coil can",
			   table_names[access.table]);

	/* The type comes after the values that it applies to. */
	values = *args;
	for (; args_left(args) && !args_next_is(args, "as") && !at_write_option(args); count++)
		args_word(args, "VALUE");
	if (!count)
		args_error(args, "VALUE is missing");
	parse_type(args, &access);
	while (args_left(args)) {
		if (args_match(args, "multiple"))
			multiple = args_on_off(args, "multiple");
		else if (args_match(args, "repeat"))
			repeat = args_on_off(args, "repeat");
		else
			args_unexpected(args);
	}

	width = meterline_type_registers(access.type);
	for (i = 0; i < count * width && count * width <= limit; i += width)
		parse_value(&values, &access, &items[i]);
	check_built(args, &access,
		    meterline_modbus_write(&access.request, access.table, access.address, items,
					   count * width, multiple),
		    count * width, limit);
	access.request.repeatable = repeat;

	status = transact(ml, &access, &result);
	if (status)
		return status;
	if (result->reply_len && !meterline_modbus_confirms(&access.request, result)) {
		print_mismatch(result);
		errx(EXIT_FAILED,
		     "%s unit %u answered with the value 0x%02x%02x, not the one written: it refused "
		     "or limited the write. Read the value back.",
		     access.port, access.request.unit, result->reply[3], result->reply[4]);
	}
	if (out_is_json())
		print_result(result);
	return EXIT_DONE;
}
