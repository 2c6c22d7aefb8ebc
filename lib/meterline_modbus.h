/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Modbus requests and replies, and the numbers that registers hold. */
#ifndef METERLINE_MODBUS_H
#define METERLINE_MODBUS_H

#include "meterline.h"

#ifdef __cplusplus
extern "C" {
#endif

enum meterline_table {
	METERLINE_COIL,
	METERLINE_DISCRETE,
	METERLINE_HOLDING,
	METERLINE_INPUT,
};

/* The most items in one request; 0 if the table cannot be written. */
unsigned int meterline_modbus_read_limit(enum meterline_table table);
unsigned int meterline_modbus_write_limit(enum meterline_table table);

/*
 * These fill in all of a request but its unit. An item is a register or, as 0 or 1, a bit.
 * They give -EINVAL for a count beyond the limit, and -ERANGE past address 65535.
 */
int meterline_modbus_read(struct meterline_request *request, enum meterline_table table,
			  unsigned int address, unsigned int count);
/* One item is written with function 5 or 6, unless @multiple asks for 15 or 16. */
int meterline_modbus_write(struct meterline_request *request, enum meterline_table table,
			   unsigned int address, const uint16_t *items, unsigned int count,
			   bool multiple);

/* The items that a read returned. Gives -EBADMSG if @result is no reply to @request. */
int meterline_modbus_items(const struct meterline_request *request,
			   const struct meterline_result *result, uint16_t *items);
/* Does the reply to a write repeat what was asked? */
bool meterline_modbus_confirms(const struct meterline_request *request,
			       const struct meterline_result *result);
/* Is this a standard function that changes nothing, so that it may be repeated? */
bool meterline_modbus_is_read(const struct meterline_request *request);
/* What an exception code means, and what to do about it. */
const char *meterline_modbus_exception_advice(unsigned int code);

enum meterline_type {
	METERLINE_U16,
	METERLINE_S16,
	METERLINE_U32,
	METERLINE_S32,
	METERLINE_U64,
	METERLINE_S64,
	METERLINE_F32,
	METERLINE_F64,
};

/* The bytes on the wire, A the most significant. Longer values go on in the same pattern. */
enum meterline_order {
	METERLINE_ABCD,
	METERLINE_CDAB,
	METERLINE_BADC,
	METERLINE_DCBA,
};

#define METERLINE_VALUE_LEN 32

/* NULL past the last. */
const char *meterline_type_name(unsigned int type);
const char *meterline_order_name(unsigned int order);
unsigned int meterline_type_registers(enum meterline_type type);

/*
 * Write the value in @registers with the fewest digits that keep it exact. Returns false
 * for NaN and infinity, which are written as words.
 */
bool meterline_value_format(char text[METERLINE_VALUE_LEN], const uint16_t *registers,
			    enum meterline_type type, enum meterline_order order);
/* Gives -EINVAL if @text is no number of the type's kind, -ERANGE if it does not fit. */
int meterline_value_parse(const char *text, uint16_t *registers, enum meterline_type type,
			  enum meterline_order order);

#ifdef __cplusplus
}
#endif

#endif
