/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A notation for what goes over a wire. Words are separated by blanks:
 *
 *   0103      bytes in hex
 *   'N5 TA'   text, blanks included
 *   x20       twenty bytes that count up from 0
 *   crc       the Modbus CRC of the bytes since the last "crc" or "|"
 *   badcrc    the same with one bit wrong
 *   |         a frame begins here
 *   ~2.5c     silence, in characters (c), us or ms
 *   !parity   a fault in the byte before: parity, framing, break, overrun or dropped
 */
#ifndef WIRETEXT_H
#define WIRETEXT_H

#include <stddef.h>
#include <stdint.h>

#include "bussim.h"
#include "macros.h"

#define US 1000LL
#define MS 1000000LL
#define SECOND 1000000000LL

/* These return the length, and abort on a mistake in @text. */
size_t wiretext_chars(const char *text, int64_t char_ns,
		      struct bussim_script_char chars[BUSSIM_SCRIPT_MAX]);
size_t wiretext_bytes(const char *text, uint8_t *bytes, size_t room);

uint16_t wiretext_crc(const uint8_t *bytes, size_t len);

/* These return one of text_of()'s buffers. */
const char *hex_of(const uint8_t *bytes, size_t len);
const char *wiretext_hex(const char *text);
/* A status and perhaps a payload, with the payload turned into hex. */
const char *wiretext_outcome(const char *outcome);

/* printf into one of a few static buffers. */
const char *text_of(const char *format, ...) __attribute__((format(printf, 1, 2)));

#endif
