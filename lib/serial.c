// SPDX-License-Identifier: LGPL-2.1-or-later
/* Port settings that no module can reach: RS485 mode, and the knobs that govern batching. */
#include <errno.h>
#include <fcntl.h>
#include <linux/serial.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "internal.h"

/* What USB frames and the host controller add to an adapter's own timer. */
#define USB_SCHEDULING_MS 3

static const struct {
	const char *file;
	const char *name;
	const char *found_on;
	const char *values;
} knobs[] = {
	[METERLINE_KNOB_RX_TRIGGER] = { "rx_trig_bytes", "receive trigger", "8250-type UARTs",
					"a 16550A has 1, 4, 8 and 14" },
	[METERLINE_KNOB_LATENCY_TIMER] = { "device/latency_timer", "latency timer", "FTDI adapters",
					   "it runs from 1 to 255 ms" },
};

static int fail_access(struct meterline *ml, int err, const char *what)
{
	return ml_fail(ml, -err, "cannot reach the %s of %s: %s%s", what, ml->port.path,
		       strerror(err), err == EACCES || err == EPERM ? "; run this as root" : "");
}

static int rs485_ioctl(struct meterline *ml, const char *port, unsigned long request,
		       struct serial_rs485 *config)
{
	int fd, err = ml_find_port(ml, port, &ml->port);

	if (err)
		return err;
	fd = open(ml->port.path, O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
	if (fd < 0)
		return fail_access(ml, errno, "RS485 mode");
	err = ioctl(fd, request, config) ? errno : 0;
	close(fd);

	if (err == ENOTTY || err == EINVAL)
		return ml_fail(ml, -ENOTSUP,
			       "the driver of %s has no RS485 mode: leave it out, and use a "
			       "transceiver that switches direction by itself, as USB adapters do",
			       ml->port.path);
	return err ? fail_access(ml, err, "RS485 mode") : 0;
}

int meterline_rs485_get(struct meterline *ml, const char *port, struct meterline_rs485 *rs485)
{
	struct serial_rs485 config = {};
	int err = rs485_ioctl(ml, port, TIOCGRS485, &config);

	*rs485 = (struct meterline_rs485){
		.enabled = config.flags & SER_RS485_ENABLED,
		.rts_low = config.flags & SER_RS485_RTS_AFTER_SEND,
		.before_ms = config.delay_rts_before_send,
		.after_ms = config.delay_rts_after_send,
	};
	return err;
}

int meterline_rs485_set(struct meterline *ml, const char *port, const struct meterline_rs485 *rs485)
{
	struct serial_rs485 old = {}, config;
	struct meterline_rs485 actual;
	int err;

	err = ml_check_reserved(ml, rs485->reserved, ARRAY_SIZE(rs485->reserved));
	err = err ?: rs485_ioctl(ml, port, TIOCGRS485, &old);
	/* Setting "off" makes the kernel forget the flags that firmware chose. */
	if (err || (!rs485->enabled && !(old.flags & SER_RS485_ENABLED)))
		return err;

	config = old;
	config.flags &= ~(SER_RS485_ENABLED | SER_RS485_RTS_ON_SEND | SER_RS485_RTS_AFTER_SEND);
	config.flags |= rs485->rts_low ? SER_RS485_RTS_AFTER_SEND : SER_RS485_RTS_ON_SEND;
	if (rs485->enabled)
		config.flags |= SER_RS485_ENABLED;
	config.delay_rts_before_send = rs485->before_ms;
	config.delay_rts_after_send = rs485->after_ms;

	err = rs485_ioctl(ml, port, TIOCSRS485, &config) ?: meterline_rs485_get(ml, port, &actual);
	if (err)
		return err;
	if (actual.enabled == rs485->enabled &&
	    (!actual.enabled ||
	     (actual.rts_low == rs485->rts_low && actual.before_ms == rs485->before_ms &&
	      actual.after_ms == rs485->after_ms)))
		return 0;

	rs485_ioctl(ml, port, TIOCSRS485, &old);
	return ml_fail(
		ml, -ERANGE,
		"%s cannot do that: it offers RS485 mode %s with RTS %s, %u ms before and %u ms "
		"after sending. The mode was put back",
		ml->port.path, actual.enabled ? "on" : "off", actual.rts_low ? "low" : "high",
		actual.before_ms, actual.after_ms);
}

/* Return a descriptor, or a negative errno. */
static int open_knob(struct meterline *ml, const char *port, enum meterline_knob knob, int flags)
{
	int fd, err = ml_find_port(ml, port, &ml->port);
	char path[128];

	if (err)
		return err;
	if ((size_t)knob >= ARRAY_SIZE(knobs))
		return ml_fail(ml, -EINVAL, "no such knob");

	snprintf(path, sizeof(path), "/sys/dev/char/%u:%u/%s", major(ml->port.number),
		 minor(ml->port.number), knobs[knob].file);
	fd = open(path, flags | O_CLOEXEC);
	if (fd < 0 && errno == ENOENT)
		return ml_fail(
			ml, -ENOTSUP,
			"%s has no %s; only %s do. \"batch\" and \"latency\" describe any port",
			ml->port.path, knobs[knob].name, knobs[knob].found_on);
	return fd < 0 ? fail_access(ml, errno, knobs[knob].name) : fd;
}

int meterline_knob_get(struct meterline *ml, const char *port, enum meterline_knob knob,
		       unsigned int *value)
{
	int err, fd = open_knob(ml, port, knob, O_RDONLY);
	char text[16] = "";

	if (fd < 0)
		return fd;
	err = read(fd, text, sizeof(text) - 1) < 0 ? errno : 0;
	close(fd);
	*value = (unsigned int)strtoul(text, NULL, 10);
	return err ? fail_access(ml, err, knobs[knob].name) : 0;
}

static int write_knob(struct meterline *ml, const char *port, enum meterline_knob knob,
		      unsigned int value)
{
	int err, fd = open_knob(ml, port, knob, O_WRONLY);

	if (fd < 0)
		return fd;
	err = dprintf(fd, "%u", value) < 0 ? errno : 0;
	close(fd);
	/* A value that the driver refuses shows when it is read back. */
	return err && err != EINVAL && err != ERANGE ? fail_access(ml, err, knobs[knob].name) : 0;
}

int meterline_knob_set(struct meterline *ml, const char *port, enum meterline_knob knob,
		       unsigned int value)
{
	unsigned int old = 0, actual = 0;
	int err;

	err = meterline_knob_get(ml, port, knob, &old);
	if (!err && value)
		err = write_knob(ml, port, knob, value);
	err = err ?: meterline_knob_get(ml, port, knob, &actual);
	if (err || actual == value)
		return err;

	write_knob(ml, port, knob, old);
	return ml_fail(ml, -ERANGE, "%s has no %s of %u (%s), so it stays at %u", ml->port.path,
		       knobs[knob].name, value, knobs[knob].values, old);
}

unsigned int meterline_knob_setting(enum meterline_knob knob)
{
	return knob == METERLINE_KNOB_RX_TRIGGER ? METERLINE_A_SETTING_BATCH :
						   METERLINE_A_SETTING_LATENCY;
}

int meterline_knob_describe(struct meterline *ml, const char *port, enum meterline_knob knob,
			    struct meterline_settings *settings)
{
	unsigned int value = 0;
	int err = meterline_knob_get(ml, port, knob, &value);

	if (!err)
		meterline_settings_set(settings, meterline_knob_setting(knob),
				       knob == METERLINE_KNOB_RX_TRIGGER ?
					       value :
					       (value + USB_SCHEDULING_MS) * NS_PER_MS);
	return err;
}
