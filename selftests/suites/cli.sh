#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-or-later
#
# meterctl as a technician uses it, with a libmodbus slave on the simulated bus.

# shellcheck source=selftests/common/check.sh
. /selftests/check.sh

as_nobody() {
	/usr/bin/setpriv --reuid 65534 --inh-caps -all "$@"
}

P=ttySIM6
/selftests/peers/libmodbus_slave /dev/ttySIM7 19200 1

rmmod n_meter
check 1 "*module is not loaded*modprobe n_meter*" "meterctl line"
insmod /modules/n_meter.ko ldisc=10
check 1 "*/dev/$P is not attached*ldattach -s 9600 -8 -e -1 10 /dev/$P" "meterctl send $P 1 11"
rmmod n_meter
insmod /modules/n_meter.ko
check 0 "No port is attached*" "meterctl line"
check 0 "\\[\\]" "meterctl -j line"

check 0 "" "ldattach -s 19200 -8 -e -1 29 /dev/$P"
check_slave $P
ln -s /dev/$P /tmp/by-id
check 0 "9 9" "meterctl read /tmp/by-id 1 input 9"

# Errors say what to do next.
check 1 "*no permission*as root" "as_nobody meterctl read $P 1 holding 0"
check 0 "$P unit 1 online*" "as_nobody meterctl device"
check 1 "*timeout: no reply. Check the unit*" "meterctl read $P 2 holding 0"
check 1 "*No such file*" "meterctl read ttyNONE 1 holding 0"
check 2 "*is not a serial port*" "meterctl read /tmp 1 holding 0"
check 2 "*is not an object*" "meterctl lien"
check 2 "*options go before the object*" "meterctl line show $P -j"
check 2 "*UNIT: 256 is above 255*" "meterctl send $P 256 11"
check 2 "*not pairs of hex digits*" "meterctl send $P 1 030"
check 2 "*function code from 01 to 7f" "meterctl send $P 1 8300"
check 2 "*at most 252 bytes*" "meterctl send $P 1 $(printf '41%0506d' 0)"
check 2 "*unit 0 is a broadcast*" "meterctl read $P 0 holding 0"
check 2 "*1 to 125 registers, and this is 126*" "meterctl read $P 1 holding 0 63 as f32"
check 2 "*goes past it*" "meterctl read $P 1 holding 65535 as u32"
check 2 "*is not one of: u16, s16,*" "meterctl read $P 1 holding 0 as float"
check 2 "*cannot be written*" "meterctl write $P 1 input 0 1"
check 2 "*does not fit in u16*" "meterctl write $P 1 holding 0 65536"
check 2 "*is not a number of type f32*" "meterctl write $P 1 holding 0 1,5 as f32"
check 2 "*is not a time such as*" "meterctl line set $P timeout 500"
check 2 "*timeout must be from 1ms to 1m" "meterctl line set $P retries 0 timeout 2h"
check 2 "*setting of the whole line*" "meterctl device set $P 1 echo on"
check 0 "2" "meterctl -j line | jq '.[0].settings.retries'"

# 230.1 is 0x4366199a.
check 0 "" "meterctl write $P 1 holding 20 230.1 as f32 CDAB"
check 0 "20 6554 21 17254" "meterctl read $P 1 holding 20 2"
check 0 "20 230.1" "meterctl read $P 1 holding 20 as f32 order cdab"
check 0 "" "meterctl write $P 1 holding 20 -2 as s64 DCBA"
check 0 "20 65279 21 65535" "meterctl read $P 1 holding 20 2"
check 0 '\[{"address":20,"value":18446744073709551614}\]' "meterctl -j read $P 1 holding 20 as u64 DCBA"
check 0 '\[{"address":21,"value":null}\]' "meterctl -j read $P 1 holding 21 as f32"
check 0 "" "meterctl write $P 0 holding 30 77"
check 0 "30 77" "meterctl read $P 1 holding 30"

# Functions 22, 23 and 17. 0x12 under these masks is 0x17 in the specification's example.
check 0 "" "meterctl write $P 1 holding 40 0x12"
check 0 "" "meterctl write $P 1 mask 40 0xf2 0x25"
check 0 "40 23 41 7 42 8" "meterctl write $P 1 holding 41 7 8 read 40 3"
check 0 'b4ff4c4d42* "*LMB*"' "meterctl read $P 1 server-id"
check 2 '*is for "meterctl write"*' "meterctl read $P 1 diagnostic listen-only"
check 2 "*1 to 121 registers, and this is 122*" "meterctl write $P 1 holding 0 \$(seq 122) read 0 1"

# Wrong usage is reported whatever the port is; another protocol's address, by the port's.
check 2 "*is not one of: coil, discrete, holding, input*" "meterctl read ttyNONE 1 holdings 0"
check 2 "*TABLE is missing*" "meterctl read ttyNONE 1"
check 2 "*1 to 125 registers*" "meterctl read ttyNONE 1 holding 0 126"
check 2 '*"every TIME" is missing*' "meterctl poll add ttyNONE 1 11 every 1s and 1 11"
check 2 "*speaks modbus-rtu*F8:5*meterctl read $P 1 holding 0*" "meterctl read $P 1 F8:5"

check 0 "ok 0402002a took *" "meterctl send $P 1 04 00 2a 00 01"
check 0 '{"status":"ok","reply":"0402002a","tx_start_ns":*,"rx_start_ns":*,"rx_end_ns":*,"uncertainty_ns":*}' \
	"meterctl -j send $P 1 04002a0001"
check 1 '{"status":"exception","reply":"8402",*' "meterctl -j send $P 1 04ffff0001"
check 1 '{"status":"timeout","tx_start_ns":*' "meterctl -j read $P 2 holding 0"

check 0 "" "meterctl line set $P timeout 0.25s gaps lenient rs485 on rs485-rts low rs485-before 2ms"
check 0 "$P protocol modbus-rtu speed 19200 format 8E1 *timeout 250ms *gaps lenient *rs485 on rs485-rts low rs485-before 2ms *" \
	"meterctl line"
check 1 "*cannot do that*was put back" "meterctl line set $P rs485-after 1ms"
check_kernel_said_only "RTS delay after sending not supported"
check 0 "" "meterctl line set $P timeout default rs485 off"
check 0 "1000000000 off" "meterctl -j line show $P | jq -r '.[0].settings | .timeout_ns, .rs485'"
check 0 "" "meterctl device set $P 1 pause 5ms retries 0"
check 0 "" "meterctl device set $P 1 retries default"
check 0 "5000000 null online" "meterctl -j device show $P 1 | jq -r '.[0] | .settings.pause_ns, .settings.retries, .state'"
check 0 "offline 6" "meterctl -j device show $P | jq -r '.[2] | .state, .counters.timeout'"

check 0 "poll 1 added, bus load *%" "meterctl poll add $P 1 0400090001 every 100ms"
check 2 '*"every TIME" is missing*' "meterctl poll add $P 1 0400090001"
check 2 "*at least 1 ms*" "meterctl poll add $P 1 0400090001 every 10us"
check 2 "*less than the period" "meterctl poll add $P 1 0400090001 every 1s phase 1s"
check 0 "04020009 04020009" "meterctl -j poll watch $P count 2 | jq -r .reply"
check 0 "$P poll 1 unit 1 0400090001 every 100ms *result ok 04020009 * ago" "meterctl poll"
check 0 "polls 2 3 added*" \
	"meterctl poll replace $P 1 0400070001 every 1s priority high and 1 0400080001 every 1m report change"
check 1 "*no poll with that ID" "meterctl poll del $P 2 1"
check 0 "" "meterctl poll del $P 2"
check 0 "3 change" "meterctl -j poll show $P | jq -r '.[] | .id, .report'"
# A reader that sleeps loses events, is told so, and never goes back in time.
meterctl poll add $P 1 0400090001 every 0 >/dev/null
meterctl -j poll watch $P >/tmp/watched &
sleep 1
kill -STOP $!
sleep 130
kill -CONT $!
eventually grep -q kept /tmp/watched
sleep 1
kill $!
check 0 "device kept lost result" "jq -r .event /tmp/watched | sort -u"
check 0 "" "jq 'select(.id == 4) | .seq' /tmp/watched | sort -cnu"

check 0 "" "meterctl poll flush"
check 0 "There are no polls." "meterctl poll"

killall ldattach libmodbus_slave
check 0 "" "eventually rmmod n_meter"
insmod /modules/n_meter.ko
finish
