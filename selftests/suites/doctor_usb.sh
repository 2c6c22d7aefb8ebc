#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-or-later
#
# The doctor on QEMU's 16550A and FTDI adapter, whose drivers have knobs that the simulator lacks.
# Time is real here, so other findings may come and go with the host's load.

# shellcheck source=selftests/common/check.sh
. /selftests/check.sh

# cures PORT PEER KNOB BEST USUAL
cures() {
	peer=$(metersim -b "$2" speed 9600 format 8N1 1 map abb-b23)
	ldattach -s 9600 -8 -n -1 29 "/dev/$1"
	eventually meterctl line show "$1"
	check 0 "" "meterctl line set $1 $3 $5"
	check 1 "*batching *meterctl line set $1 $3 $4*" "meterctl doctor $1 units 1 listen 0"
	check 0 "" "meterctl line set $1 $3 $4"
	check 1 "0" "meterctl doctor $1 units 1 listen 0 | grep -c '^batching'"
	check 0 "" "meterctl line set $1 $3 $5"
	kill "$peer"
}

cures ttyS1 ttyS2 rx-trigger 1 8
plug_adapter
cures ttyUSB0 ttyS3 latency-timer 1ms 16ms
killall ldattach
finish
