# SPDX-License-Identifier: GPL-2.0-only

obj-m += n_meter.o

n_meter-y := \
	kmod/lines.o kmod/main.o kmod/netlink.o kmod/nl_device.o kmod/nl_line.o \
	kmod/nl_message.o kmod/nl_poll.o kmod/nl_send.o kmod/nl_settings.o \
	ldisc/attempt.o ldisc/batching.o ldisc/device.o ldisc/flip.o ldisc/ldisc.o \
	ldisc/line.o ldisc/poll.o ldisc/port.o ldisc/rxclock.o ldisc/sched.o \
	ldisc/settings.o ldisc/thread.o ldisc/timeline.o ldisc/tx.o \
	ldisc/proto/modbus_pdu.o ldisc/proto/modbus_rtu.o ldisc/proto/proto.o

ccflags-y += -I$(src)/uapi -D'pr_fmt(fmt)=KBUILD_MODNAME ": " fmt'

# The bus simulator, for the test machine only.
obj-$(BUSSIM) += selftests/sim/
