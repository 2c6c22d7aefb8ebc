/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The kernel's names that protocol engines use, for user space. */
#ifndef HOSTED_ENV_H
#define HOSTED_ENV_H

#include <ctype.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include "macros.h"

typedef uint8_t u8;
typedef uint16_t u16;
typedef uint32_t u32;
typedef unsigned long long u64;
typedef long long s64;

#define S64_MAX INT64_MAX
#define NSEC_PER_USEC 1000L
#define NSEC_PER_MSEC 1000000L
#define NSEC_PER_SEC 1000000000L

#define BIT_ULL(n) (1ULL << (n))
#define __ffs64 __builtin_ctzll /* NOLINT: the kernel's name */
#define fallthrough __attribute__((__fallthrough__))
#define DIV_ROUND_UP(n, d) (((n) + (d)-1) / (d))
#define min(a, b) ((a) < (b) ? (a) : (b))
#define max(a, b) ((a) > (b) ? (a) : (b))
#define min_t(type, a, b) min((type)(a), (type)(b))
#define max_t(type, a, b) max((type)(a), (type)(b))

static inline int hex_to_bin(unsigned char digit)
{
	if (!isxdigit(digit))
		return -1;
	return isdigit(digit) ? digit - '0' : tolower(digit) - 'a' + 10;
}

static inline u16 crc16(u16 crc, const u8 *bytes, size_t len)
{
	for (size_t bit = 0; bit < 8 * len; bit++)
		crc = (crc >> 1) ^ ((crc ^ bytes[bit / 8] >> bit % 8) & 1 ? 0xa001 : 0);
	return crc;
}

#endif
