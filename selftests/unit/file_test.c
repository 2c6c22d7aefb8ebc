// SPDX-License-Identifier: GPL-2.0-or-later
/* Text and CSV files as people save them. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "csv_file.h"
#include "macros.h"
#include "unit.h"

#define BYTES(text) text, sizeof(text) - 1

struct sample {
	const char *bytes;
	size_t len;
	const char *expected;
};

static char path[32], error[ML_FILE_ERROR_LEN];
static int file;

static int make_file(void **state)
{
	file = memfd_create("sample", 0);
	snprintf(path, sizeof(path), "/proc/self/fd/%d", file);
	return file < 0;
}

static void append(const char *bytes, size_t len, size_t times)
{
	while (times--)
		assert_int_equal(write(file, bytes, len), len);
}

static void save(const char *bytes, size_t len)
{
	assert_int_equal(ftruncate(file, 0), 0);
	lseek(file, 0, SEEK_SET);
	append(bytes, len, 1);
}

static void assert_error(const char *start)
{
	if (strncmp(error + strlen(path), start, strlen(start)) != 0)
		fail_msg("\"%s\" instead of \"%s\"", error, start);
}

static void assert_text_refused(size_t limit, const char *message)
{
	size_t len;
	char *text;

	assert_true(ml_text_read(path, limit, &text, &len, error) < 0);
	assert_null(text);
	assert_error(message);
}

static void encodings_and_line_ends(void **state)
{
	static const struct sample samples[] = {
		{ BYTES("a\n°C\n"), "a\n°C\n" },
		{ BYTES("\xef\xbb\xbfk\r\n°\r\n"), "k\n°\n" },
		{ BYTES("a\r\rb\r"), "a\n\nb\n" },
		{ BYTES("a\r\r\nb"), "a\nb\n" },
		{ BYTES("a\r\n\x1a"), "a\n" },
		{ BYTES("a\x1a\x1a"), "a\n" },
		{ BYTES("a\n\xef\xbb\xbfk\n"), "a\nk\n" },
		{ BYTES("a\nm\xb3 \x80\n\xb5s"), "a\nm³ €\nµs\n" },
		{ BYTES("\xff\xfek\0\r\0\n\0\xac\x20"), "k\n€\n" },
		{ BYTES("\xfe\xff\0k\0\r\0\n\xd8\x3d\xde\x00"), "k\n\U0001f600\n" },
		{ BYTES("k\0\n\0\xb0\0\x1a"), "k\n°\n" },
		{ BYTES("\0k\0\n\0\xb0\0\x1a"), "k\n°\n" },
		{ BYTES("\xff\xfe\0\0k\0\0\0"), "k\n" },
		{ BYTES("\0\0\0k\0\0\x20\xac\0\0\0\n\0\0\0k"), "k€\nk\n" },
	};
	size_t len;
	char *text;

	for (size_t i = 0; i < ARRAY_SIZE(samples); i++) {
		save(samples[i].bytes, samples[i].len);
		if (ml_text_read(path, 100, &text, &len, error))
			fail_msg("sample %zu: %s", i, error);
		assert_string_equal(text, samples[i].expected);
		assert_int_equal(len, strlen(text));
		free(text);
	}
}

static void what_is_not_text(void **state)
{
	static const struct sample samples[] = {
		{ BYTES(""), ": the file is empty" },
		{ BYTES("\xef\xbb\xbf \r\n"), ": the file is empty" },
		{ BYTES("\xff\xfe"), ": the file is empty" },
		{ BYTES("PK\3\4\x14\0"), ": this is a spreadsheet (.xlsx, .ods)" },
		{ BYTES("\xd0\xcf\x11\xe0\xa1\xb1"), ": this is a spreadsheet (.xls)" },
		{ BYTES("\177ELF\2\1\1"), ":1: this is binary data" },
		{ BYTES("a\nbcdefgh\0\n"), ":2: this is binary data" },
		{ BYTES("a\x1aq\n"), ":1: this is binary data" },
		{ BYTES("\0\0\0\0\0\0\0\0"), ":1: this is binary data" },
		{ BYTES("\xff\xfek\0\n\0k"), ":2: this is not valid UTF-16LE" },
		{ BYTES("\xff\xfek\0\n\0\x00\xdck\0"), ":2: this is not valid UTF-16LE" },
		{ BYTES("a\n°\n\xb0\n"),
		  ":3: the encodings are mixed: this line is not UTF-8 and line 2" },
		{ BYTES("\xb0\n°\n"),
		  ":2: the encodings are mixed: this line is UTF-8 and line 1" },
		{ BYTES("\xef\xbb\xbf\xed\xa0\x80"), ":1: the encodings are mixed" },
		{ BYTES("a\n\x81\n"), ":2: byte 0x81 is neither" },
	};
	size_t len;
	char *text;

	for (size_t i = 0; i < ARRAY_SIZE(samples); i++) {
		save(samples[i].bytes, samples[i].len);
		assert_text_refused(100, samples[i].expected);
	}
	assert_int_equal(ml_text_read("/", 100, &text, &len, error), -EISDIR);
	assert_string_equal(error, "/: this is a directory, not a file");
	assert_int_equal(ml_text_read("/no/such", 100, &text, &len, error), -ENOENT);
}

static void limits(void **state)
{
	size_t len;
	char *text;

	save(BYTES("12345\n"));
	assert_text_refused(5, ": the file is larger than the limit of 5 bytes");
	assert_int_equal(ml_text_read(path, 6, &text, &len, error), 0);
	free(text);
	append(BYTES("\x80\x80\x80\x80\x80\x80\x80\x80"), ML_TEXT_LINE_LIMIT / 8);
	assert_int_equal(ml_text_read(path, 0, &text, &len, error), 0);
	assert_int_equal(len, 6 + 3 * ML_TEXT_LINE_LIMIT + 1);
	free(text);
	append(BYTES("x"), 1);
	assert_text_refused(0, ":2: the line is longer than the limit");
}

/* Lines of an odd length put every character, and CR LF, across the end of some buffer. */
static void long_files(void **state)
{
	static const struct sample lines[] = {
		{ BYTES("€a\r\r\n"), "€a\n" },
		{ BYTES("k\0\x3d\xd8\x00\xde\r\0\n\0"), "k\U0001f600\n" },
	};
	struct ml_text_line line;
	struct ml_text *text;

	for (size_t i = 0; i < ARRAY_SIZE(lines); i++) {
		save("", 0);
		append(lines[i].bytes, lines[i].len, 10000);
		assert_int_equal(ml_text_open(&text, path, 0, error), 0);
		for (unsigned int number = 1; number <= 10000; number++) {
			assert_int_equal(ml_text_next(text, &line), 1);
			assert_int_equal(line.number, number);
			assert_string_equal(line.text, lines[i].expected);
		}
		assert_int_equal(ml_text_next(text, &line), 0);
		ml_text_close(text);
	}
}

/* The rows as "LINE[cell][cell]", or the error without its path. */
static const char *rows(void)
{
	static char text[1024];
	struct ml_csv_row row;
	struct ml_csv *csv;
	char *end = text;
	int more = ml_csv_open(&csv, path, 0, error);

	while (csv && (more = ml_csv_next(csv, &row)) > 0) {
		end += sprintf(end, "%u", row.line);
		for (size_t i = 0; i < row.count; i++)
			end += sprintf(end, "[%s]", row.cells[i]);
	}
	ml_csv_close(csv);
	return more ? error + strlen(path) : text;
}

static void csv_dialects(void **state)
{
	static const char *const samples[][2] = {
		{ "a,b\n1,2", "1[a][b]2[1][2]" },
		{ "a;b\r\n1,5;2,5\r\n3,5;4,5\r\n", "1[a][b]2[1,5][2,5]3[3,5][4,5]" },
		{ "a\tb\tc\n1\t\t2,5\n", "1[a][b][c]2[1][][2,5]" },
		{ "a|b\n1|2\n", "1[a][b]2[1][2]" },
		{ "Log, of, today\nt;v\n1;2,5\n", "1[Log, of, today]2[t][v]3[1][2,5]" },
		{ "a,b,c\n1,x,0=a;1=b;2=c\n", "1[a][b][c]2[1][x][0=a;1=b;2=c]" },
		{ "sep=;\na,b,c;d\n", "2[a,b,c][d]" },
		{ "\"sep=,\"\na;b;c,d\n", "2[a;b;c][d]" },
		{ "\n,,\n a ,\u00a0b\u00a0,,\n \n\" c \", \"d\"\n", "3[a][b]5[c][d]" },
		{ "\"a\r\n\r\nb\",\"c,\"\"d\"\"\"\ne,f\n", "1[a\n\nb][c,\"d\"]4[e][f]" },
		{ "\"a\";\"b,c\"\n\"d\";\"e\"\n", "1[a][b,c]2[d][e]" },
		{ "2\" pipe,b\nc,d\n", "1[2\" pipe][b]2[c][d]" },
		{ "one\ntwo\n", "1[one]2[two]" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(samples); i++) {
		save(samples[i][0], strlen(samples[i][0]));
		assert_string_equal(rows(), samples[i][1]);
	}
}

static void csv_errors(void **state)
{
	static const char *const samples[][2] = {
		{ "a,b\n1,\"x\n2,y\n", ":2: a quote" },
		{ "a,b\n1,\"x\n2,\"y\"\n3,z\n", ":2: a quote" },
		{ "a,b\n\"1\n1\",\"x\n2,y\n", ":3: a quote" },
		{ "a,\"b", ":1: a quote" },
		{ ";;\n\n;;\n", ": the file is empty" },
		{ "", ": the file is empty" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(samples); i++) {
		save(samples[i][0], strlen(samples[i][0]));
		assert_ptr_equal(rows(), error + strlen(path));
		assert_error(samples[i][1]);
	}
}

static void csv_beyond_the_first_rows(void **state)
{
	struct ml_csv_row row;
	struct ml_csv *csv;

	save(BYTES("time;value\n"));
	append(BYTES("1;\"2,5\n\"\n"), 20000);
	append(BYTES("\xb0;x\n\0"), 1);
	assert_int_equal(ml_csv_open(&csv, path, 0, error), 0);
	assert_int_equal(ml_csv_next(csv, &row), 1);
	for (unsigned int line = 2; line <= 40000; line += 2) {
		assert_int_equal(ml_csv_next(csv, &row), 1);
		assert_int_equal(row.line, line);
		assert_string_equal(ml_csv_cell(&row, 1), "2,5");
		assert_string_equal(ml_csv_cell(&row, 2), "");
	}
	assert_int_equal(ml_csv_next(csv, &row), 1);
	assert_string_equal(row.cells[0], "°");
	assert_string_equal(ml_csv_encoding(csv), "Windows-1252");
	assert_int_equal(ml_csv_next(csv, &row), -EILSEQ);
	assert_error(":40003: this is binary data");
	ml_csv_close(csv);
}

static void decimal_marks(void **state)
{
	static const char *const samples[][2] = {
		{ "a;1.000;0,5", "," }, { "a;1,000;0.5", "." }, { "a;1.000;2,000", "" },
		{ "a;0.5;0,5", "" },	{ "a,b,1.000", "." },	{ "a,b,\"0,5\"", "," },
		{ "a;1.234,5", "," },	{ "a;1.2.2026;7", "" },
	};
	struct ml_csv *csv;

	for (size_t i = 0; i < ARRAY_SIZE(samples); i++) {
		save(samples[i][0], strlen(samples[i][0]));
		assert_int_equal(ml_csv_open(&csv, path, 0, error), 0);
		assert_int_equal(ml_csv_decimal_mark(csv), *samples[i][1]);
		ml_csv_close(csv);
	}
}

static void numbers(void **state)
{
	static const char *const same_anywhere[][2] = {
		{ "0,001", "0.001" },	      { "-.5", "-0.5" },
		{ "+1,5E-3", "1.5e-3" },      { "1.234,5", "1234.5" },
		{ "1,234,567", "1234567" },   { "1\u202f234.50", "1234.50" },
		{ "1'000", "1000" },	      { "\u22127", "-7" },
		{ "1234,567", "1234.567" },   { "5.", "5" },
		{ "1,000E+03", "1.000e+03" }, { "18446744073709551615", "18446744073709551615" },
	};
	static const char *const wrong[] = { "",   "-",	  ".",	  "1,2,3", "1.2.2026", "1 2",
					     "1e", "nan", "0x10", "5 V",   "12,34.5",  "--1" };
	char number[ML_NUMBER_LEN], digits[ML_NUMBER_LEN + 1] = "";
	double value;

	for (size_t i = 0; i < ARRAY_SIZE(same_anywhere) * 3; i++) {
		assert_int_equal(ml_plain_number(same_anywhere[i / 3][0], ".,"[i % 3], number), 0);
		assert_string_equal(number, same_anywhere[i / 3][1]);
	}
	for (size_t i = 0; i < ARRAY_SIZE(wrong); i++)
		assert_int_equal(ml_plain_number(wrong[i], '.', number), -EINVAL);
	assert_int_equal(ml_plain_number(memset(digits, '1', ML_NUMBER_LEN), 0, number), -EINVAL);

	assert_int_equal(ml_plain_number("1,250", 0, number), -EDOM);
	assert_int_equal(ml_plain_number("1.250", 0, number), -EDOM);
	assert_true(!ml_plain_double("1,250", ',', &value) && value == 1.25);
	assert_true(!ml_plain_double("1,250", '.', &value) && value == 1250);
	assert_true(!ml_plain_double("1.250", ',', &value) && value == 1250);
	assert_int_equal(ml_plain_double("1e999", 0, &value), -ERANGE);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(encodings_and_line_ends),
		cmocka_unit_test(what_is_not_text),
		cmocka_unit_test(limits),
		cmocka_unit_test(long_files),
		cmocka_unit_test(csv_dialects),
		cmocka_unit_test(csv_errors),
		cmocka_unit_test(csv_beyond_the_first_rows),
		cmocka_unit_test(decimal_marks),
		cmocka_unit_test(numbers),
	};

	return cmocka_run_group_tests(tests, make_file, NULL);
}
