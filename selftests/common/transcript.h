/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A simulated bus's traffic as a conversation, for protocols that have no silence between frames. */
#ifndef TRANSCRIPT_H
#define TRANSCRIPT_H

#include "rig.h"

#define TURNS_MAX 32

/* How far inside or outside of a limit a test stays: under two characters at 9600 baud. */
#define EDGE (2 * MS)
/* A timer is known to be over once a character that began in time would have been seen. */
#define EXPECT_EXPIRY(limit, silence)                                \
	do {                                                         \
		EXPECT_AT_LEAST(limit, silence);                     \
		FIGURE(EXPECT_AT_MOST((limit) + 2 * EDGE, silence)); \
	} while (0)

/* Characters from one source, with less than two characters of silence between them. */
struct turn {
	int64_t start, end;
};

struct transcript {
	/* ">02 <10", where ">" marks the first port and "<" anybody else. Cut if it is long. */
	char text[512];
	struct turn turns[TURNS_MAX];
	size_t count;
	bool collided;
};

/* What has been on the wire since the last call, after a moment for it to fall silent. */
struct transcript bus_transcript(const struct bus *bus);
/* Its text alone, in one of a few static buffers. */
const char *bus_said(const struct bus *bus);

static inline int64_t silence_before(const struct transcript *transcript, size_t turn)
{
	return transcript->turns[turn].start - transcript->turns[turn - 1].end;
}

/* @text after a silence of @ns, in the notation of wiretext.h. */
const char *after(int64_t ns, const char *text);

/* Attach at 9600 baud, speaking @protocol, on a port that is known to be unbatched. */
void bus_open_for(struct bus *bus, enum meterline_protocol protocol, bool four_wire);
/* "0 303132": the unit and bytes of the next message; "none" if none comes within a second. */
const char *message_of(struct bus *bus);

#endif
