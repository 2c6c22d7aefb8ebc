// SPDX-License-Identifier: LGPL-2.1-or-later
/* From what a user calls a port to the number by which the kernel knows it. */
#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "internal.h"

int ml_find_port(struct meterline *ml, const char *name, struct ml_port *port)
{
	const char *directory = strchr(name, '/') ? "" : "/dev/";
	struct stat status;

	/* The kernel calls /dev/pts/3 "pts3". */
	if (strncmp(name, "pts", 3) == 0 && (isdigit((unsigned char)name[3]) || name[3] == '/')) {
		directory = "/dev/pts/";
		name += name[3] == '/' ? 4 : 3;
	}
	if (snprintf(port->path, sizeof(port->path), "%s%s", directory, name) >= PATH_MAX)
		return ml_fail(ml, -ENAMETOOLONG, "the port's name is too long");

	if (stat(port->path, &status))
		return ml_fail(ml, -errno,
			       "%s: %s. Check the name, and that the adapter is plugged in; "
			       "\"meterctl line\" lists the attached ports",
			       port->path, strerror(errno));
	if (!S_ISCHR(status.st_mode))
		return ml_fail(ml, -ENOTTY, "%s is not a serial port: name one such as /dev/ttyS1",
			       port->path);
	port->number = (uint32_t)status.st_rdev;
	return 0;
}
