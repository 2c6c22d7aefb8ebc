#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-or-later
#
# meterd on QEMU's FTDI adapter, which is pulled and plugged in again through QEMU's monitor.

# shellcheck source=selftests/common/meterd.sh
. /selftests/meterd.sh

# With a link, as udev makes one.
plug() {
	plug_adapter
	ln -s /dev/ttyUSB0 adapter
}

cat >m.yaml <<'END'
lines:
  - port: /tmp/meterd/adapter
    baud: 19200
    format: 8E1
    timeout: 5s
    latency_timer: 2ms
    devices: [{name: main, unit: 1, map: eastron-sdm630, points: voltage_l1}]
alarms: [{name: gone, device: main, mode: offline}]
END

/selftests/peers/libmodbus_slave /dev/ttyS3 19200 1
start_meterd
soon "*adapter is down: No such file*" "logged down"
plug
soon "main.voltage_l1 230.1 V" "meterctl values"

unplug_adapter
soon "main.voltage_l1 stale" "meterctl values"
rm adapter
soon "0" "ls -l /proc/$meterd/fd | grep -c ttyUSB; true"

# Had it kept the old one open, the adapter would come back under the next number.
eventually test ! -e /dev/ttyUSB0
plug
soon "main.voltage_l1 230.1 V" "meterctl values"
check 0 "2" "cat /sys/class/tty/ttyUSB0/device/latency_timer"
check 0 "* raised * cleared * raised * cleared *" "meterctl alarms log"

stop_meterd
echo 16 >/sys/class/tty/ttyUSB0/device/latency_timer
killall libmodbus_slave
check_kernel_said_only "ftdi_sio ttyUSB0: "
finish
