#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-or-later
#
# The real 8250 and ftdi_sio drivers on QEMU's hardware, against independent slaves.
# QEMU keeps no character times and shares the host, so nothing here is about timing.

# shellcheck source=selftests/common/check.sh
. /selftests/check.sh

show() {
	meterctl -j line show "$1" | jq -r ".[0] | . + .settings | $2"
}

/selftests/peers/libmodbus_slave /dev/ttyS2 9600 1
check 0 "" "ldattach -s 9600 -8 -e -1 29 /dev/ttyS1"
check_slave /dev/ttyS1

check 0 "" "meterctl line set ttyS1 timeout 5s"
check 0 "8 8" "show ttyS1 '.rx_trigger, .batch'"
check 0 "" "meterctl line set ttyS1 rx-trigger 14"
check 0 "14 14 batched" "show ttyS1 '.rx_trigger, .batch, .batching'"
check 1 "*no receive trigger of 5 *stays at 14" "meterctl line set ttyS1 rx-trigger 5"
check 2 "*retries must be from 0 to 10" "meterctl line set ttyS1 rx-trigger 4 retries 11"
check 0 "14" "cat /sys/class/tty/ttyS1/rx_trig_bytes"
check 0 "" "meterctl line set ttyS1 rx-trigger 8 latency 1ms"
check 0 "8 1000000" "show ttyS1 '.batch, .latency_ns'"
check 1 "*has no RS485 mode*" "meterctl line set ttyS1 rs485 on"
check 1 "*has no latency timer*" "meterctl line set ttyS1 latency-timer 1ms"

# A PC's UART divides 115200 by whole numbers, and claims whatever was asked.
check 1 "*cannot make this speed*" "meterctl line set ttyS1 speed 76800"
check 1 "*cannot make this speed*" "meterctl line set ttyS1 speed 500000"
check 0 "" "meterctl line set ttyS1 speed 14400"
check 0 "" "meterctl line set ttyS1 speed 9600"

# pymodbus as a client, on the attached port and beside a poll.
check 0 "*" "meterctl poll add ttyS1 1 0400090001 every 200ms"
check 0 "6 7 8 48879 2" "/selftests/peers/pymodbus_client.py /dev/ttyS1 9600"
check 0 "9 9" "meterctl read ttyS1 1 input 9"
check 0 "" "meterctl poll flush ttyS1"

killall libmodbus_slave
/selftests/peers/pymodbus_slave.py /dev/ttyS2 9600 1 >/dev/null 2>&1 &
eventually meterctl read ttyS1 1 holding 0
check_slave /dev/ttyS1
kill $!
wait $! 2>/dev/null

/selftests/peers/pymodbus_slave.py /dev/ttyS2 9600 1 ascii >/dev/null 2>&1 &
check 0 "" "meterctl line set ttyS1 protocol modbus-ascii format 7E1"
eventually meterctl read ttyS1 1 holding 0
check_slave /dev/ttyS1
kill $!

/selftests/peers/libmodbus_slave /dev/ttyS3 19200 1
plug_adapter
check 0 "" "ldattach -s 19200 -8 -e -1 29 /dev/ttyUSB0"
check_slave /dev/ttyUSB0
check 0 "" "meterctl line set ttyUSB0 latency-timer 2ms timeout 30s retries 0"
check 0 "2" "cat /sys/class/tty/ttyUSB0/device/latency_timer"
check 0 "5000000 batched false" "show ttyUSB0 '.latency_ns, .batching, .gaps_visible'"

# Pull the adapter, through QEMU's monitor, while a request waits for an absent unit.
is_waiting() {
	[ "$(show ttyUSB0 .queued)" = 1 ]
}
meterctl read ttyUSB0 9 holding 0 >/tmp/unplugged 2>&1 &
client=$!
eventually is_waiting
unplug_adapter
wait $client
check 0 "1 *hangup: the port was hung up or unplugged*" "echo $?; cat /tmp/unplugged"
eventually test ! -e /dev/ttyUSB0
check 1 "*adapter is plugged in*" "meterctl read ttyUSB0 1 holding 0"
check_kernel_said_only "ftdi_sio ttyUSB0: "

killall ldattach
check 0 "" "eventually rmmod n_meter"
insmod /modules/n_meter.ko
finish
