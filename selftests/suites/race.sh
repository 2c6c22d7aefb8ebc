#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-or-later
#
# Every way to make, use and end a line, all at once on two CPUs: see selftests/debug/race/.

# shellcheck source=selftests/common/check.sh
. /selftests/check.sh

rounds=${RACE_ROUNDS:-100}
unplugged='ftdi_sio \|xhci_hcd \|usb 1-\|usb usb1-'

race() {
	/selftests/peers/race "$@"
	check 0 "" "test $? = 0 # race $*"
}

# The worker is let back in: what is written to $1 is read from $2.
is_plain_tty() {
	exec 3<>"$1" 4<>"$2"
	stty 19200 sane -echo -parenb clocal <&3 && stty 19200 sane -echo -parenb clocal <&4
	printf '\nplain\n' >&3
	timeout 30 grep -q plain <&4
}

race "$rounds"
check_kernel_said_only "$unplugged"

if mount -t debugfs debugfs /sys/kernel/debug 2>/dev/null; test -d /sys/kernel/debug/failslab; then
	# The allocator reports some of the failures at length, at the level "warning".
	dmesg -n 4
	race $((rounds / 5 + 20)) 3
	check 1 "" "dmesg -rc | grep '^<[0-3]>\|BUG:\|WARNING:' | grep -v '$unplugged'"
	dmesg -n 5
fi

check 1 "" "ps | grep '[m]eter/'"
check 0 "" "rmmod n_meter && insmod /modules/n_meter.ko"
check 0 "" "is_plain_tty /dev/ttyS2 /dev/ttyS1"
check 0 "" "is_plain_tty /dev/ttySIM2 /dev/ttySIM0"
check 0 "" "is_plain_tty /dev/ttySIM2 /dev/ttySIM1"
finish
