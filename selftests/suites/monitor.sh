#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-or-later
#
# meterctl monitor on a simulated bus, with metersim at its far end.
# shellcheck disable=SC2317 # functions are called through check and eventually

# shellcheck source=selftests/common/check.sh
. /selftests/check.sh

P=ttySIM12
FAR=ttySIM13
THIRD=ttySIM14
cd /tmp || exit

has_no_lines() {
	[ "$(meterctl -j line)" = "[]" ]
}

unplug() {
	killall -q ldattach metersim
	eventually has_no_lines
}

# bus PROTOCOL SPEED WORD...: a fresh line, and metersim with these words at its end.
bus() {
	settings="protocol $1 speed $2 format 8E1"
	shift 2
	unplug
	ktap_print_msg "$settings: $*"
	# shellcheck disable=SC2086 # they are words
	metersim -b $FAR $settings "$@" >/dev/null
	attach $P
}

attach() {
	ldattach 29 "/dev/$1"
	# shellcheck disable=SC2086
	meterctl line set "$@" $settings
}

# start WORD...: a monitor in the background, printing into "seen".
start() {
	rm -f said
	meterctl "$@" >seen 2>said &
	monitor=$!
	eventually grep -q Monitoring said
}

# It ends with that status, by itself or after the signal.
ends() {
	[ -z "${2-}" ] || { sleep 1 && kill "-$2" $monitor; }
	wait $monitor
	check 0 "$1" "echo $?"
}

# Without times and gaps
meanings() {
	sed -E 's/^[0-9:.]{15} (..) .{9}/\1/; s/^[0-9:.]{15} //; s/^ +//; s/ \[gap [^]]*\]//' seen
}

bus modbus-rtu 9600 1 map eastron-sdm630 set voltage_l1 230.1 latency 20ms
meterctl line set $P timeout 100ms retries 0
start monitor $P map 1=eastron-sdm630 -w bus.pcapng svg bus.svg
meterctl read $P 1 map eastron-sdm630 voltage_l1 >/dev/null
meterctl read $P 1 coil 9 >/dev/null 2>&1
meterctl read $P 2 holding 7 >/dev/null 2>&1
printf '\001\004\004\103\146\031\232\000\000' >/dev/$FAR
ends 0 TERM
check 0 "tx unit 1 read input 0 count 2 (voltage_l1) rx unit 1 input 0 count 2 voltage_l1 230.1 V \
tx unit 1 read coil 9 rx unit 1 exception ?: illegal * \
tx unit 2 read holding 7 -- unit 2 timeout no reply.* rx *checksum: 0104044366199a0000 *" meanings
check 0 "Monitoring $P. Frames: 6, faults: 3." "cat said"
check 0 "" "meterctl monitor $P -r bus.pcapng map 1=eastron-sdm630 | cmp - seen"
check 0 "*>this line<*>unit 1<*>unit 2<*voltage_l1 230.1 V*</svg>" "cat bus.svg"

meterctl -j monitor -r bus.pcapng >frames
# Eight characters of 11 bits; the device's latency; the timeout; and the wall clock.
check 0 "916[0-9]" "jq -s '.[0] | (.end_ns - .start_ns) / 1000 | floor' frames"
check 0 "$(figure '2[0-4]')" "jq -s '.[1].gap_ns / 1e6 | round' frames"
check 0 "$(figure '10[0-4]')" "jq -s '.[5].gap_ns / 1e6 | round' frames"
check 0 true "jq -s 'now - (.[0].time[:19] + \"Z\" | fromdate) | . > 1 and . < 20' frames"

start -j monitor faults count 1
meterctl read $P 1 input 0 2 >/dev/null
meterctl read $P 2 input 0 2 >/dev/null 2>&1
ends 0
check 0 "$P 2 timeout" "jq -r '.port, .unit, .fault' seen"

check 0 "*Frames: 0, faults: 0." "meterctl monitor $P timeout 1s"
check 1 "*timeout: 0 of 2 came in time." "meterctl monitor $P timeout 1s count 2"
check 1 "*" "meterctl monitor $THIRD -w bus.pcapng"
check 1 "*CAP_NET_ADMIN*" "/usr/bin/setpriv --reuid 65534 meterctl monitor $P -w bus.pcapng"
check 0 "" "meterctl -j monitor -r bus.pcapng | cmp - frames"

# Another master, seen from a third port
attach $THIRD listen on
start monitor $THIRD map eastron-sdm630
meterctl read $P 1 map eastron-sdm630 voltage_l1 >/dev/null
sleep 1
unplug
ends 1
check 0 "rx unit 1 read input 0 count 2 (voltage_l1) rx unit 1 input 0 count 2 voltage_l1 230.1 V \
the line was detached" meanings

# names PROTOCOL UNIT MAP POINT VALUE PATTERN: the frames of a read by name.
names() {
	bus "$1" 9600 "$2" map "$3" set "$4" "$5"
	start monitor $P map "$3" -w "$1.pcapng"
	meterctl read $P "$2" map "$3" "$4" >/dev/null
	ends 0 TERM
	check 0 "$6" meanings
	check 0 "" "meterctl monitor $P -r $1.pcapng map $3 | cmp - seen"
}

names modbus-ascii 1 laurel-lt reading 25.18 "tx unit 1 read *rx unit 1 input 3 count 2 reading 25.18*"
names pc-master 1 ramsey-mt2106 rate 181.25 \
	"tx unit 1 read word 0x5f count 2 (rate) rx unit 1 word 0x5f count 2 rate 181.25"
names rk512 0 ramsey-mt2106 rate 181.25 "tx STX rx DLE tx fetch DB0.DW95 count 2 (rate) rx DLE \
rx STX tx DLE rx DB0.DW95 count 2 rate 181.25 tx DLE"
names df1-half 1 ramsey-mt2106 rate 181.25 "*tx unit 1 0>1 tns * typed read file 8 element 0 (rate) \
rx unit 1 ACK tx unit 1 poll *rx unit 1 1>0 tns * file 8 element 0 rate 181.25 tx unit 1 ACK*"
names rlc 5 noshok-2000 input 87.5 "tx unit 5 read register A (input) rx unit 5 INP 87.5 input 87.5"
names custom-ascii 1 laurel-lt peak 26.12 \
	"tx unit 1 read \"B2\" (peak) rx unit 1 reading 26.12 peak 26.12"

bus printer 9600 map ramsey-mt2106 every 6s set rate 181.25
start monitor $P map ramsey-mt2106 point rate
eventually grep -q rate seen
ends 0 TERM
check 0 "report rate 181.25" meanings

# On a 3964 line each NAK is a frame, so these soon overflow the socket of a stopped monitor.
naks() {
	head -c "$1" /dev/zero | tr '\0' '\25' >/dev/$FAR
	sleep 1
}

unplug
settings="protocol 3964r speed 9600 format 8N1"
attach $P listen on
stty -F /dev/$FAR 9600 raw -parenb -cstopb
start monitor $P kind note -w lost.pcapng
naks 1
kill -STOP $monitor
naks 15000
kill -CONT $monitor
eventually grep -q lost seen
naks 1
ends 0 TERM
check 0 "events were lost: * 15000 frames are missing here" "cut -c 17- seen"
check 0 "*Frames: 2, faults: 2, lost: at least 15000." "cat said"
check 0 "frame lost missed frame" "meterctl -j monitor -r lost.pcapng | jq -r .event"

unplug
finish
