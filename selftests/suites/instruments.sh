#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-or-later
#
# The whole chain by name: meterctl, the maps, the kernel's engines, and metersim at the far end
# of a simulated bus. Both ends read the same maps, so this says nothing about their addresses.

# shellcheck source=selftests/common/check.sh
. /selftests/check.sh

P=ttySIM9
FAR=ttySIM10
BUS=3
cd /tmp || exit

# shellcheck disable=SC2317 # called through eventually
is_detached() {
	[ "$(meterctl -j line)" = "[]" ]
}

hang_up() {
	killall -q ldattach metersim
	eventually is_detached
}

# connect PROTOCOL SPEED FORMAT WORD...: a fresh line, and metersim with these words at its end.
connect() {
	protocol=$1 speed=$2 format=$3
	shift 3
	ktap_print_msg "$protocol: $*"
	hang_up
	metersim -b $FAR speed "$speed" format "$format" protocol "$protocol" "$@" >/dev/null
	ldattach 29 /dev/$P
	meterctl line set $P protocol "$protocol" speed "$speed" format "$format"
}

# The unit and the map that the following helpers mean.
address() {
	unit=$1 map=$2
}

reads() {
	check 0 "$1" "meterctl read $P $unit map $map $2"
}

# writes STATUS PATTERN WORDS
writes() {
	check "$1" "$2" "meterctl write $P $unit map $map $3"
}

# settings STATUS PATTERN VERB [WORD]
settings() {
	check "$1" "$2" "meterctl map $3 $P $unit $map saved.yaml ${4-}"
}

# shellcheck disable=SC2317 # called through check
qualities() {
	tr , '\n' | sed -n 's/^"quality":"\(.*\)".*/\1/p' | sort -u
}

reads_all_well() {
	check 0 "good" "meterctl -j read $P $unit map $map all | qualities"
}

# One good reply in 256 has a false end, because its CRC ends in 00.
# shellcheck disable=SC2317 # called through check
counters() {
	meterctl line show $P |
		sed -n 's/ false-end [0-9]*//; s/^ *requests \([0-9]*\)\(.*ok\) \1/requests N\2 N/p'
}

# Nothing was repeated, dropped or damaged on the way.
wire_was_clean() {
	check 0 "requests N retries 0 ok N" counters
}

# Save the settings, change POINT from OLD to NEW, find that, and undo it.
restores() {
	rm -f saved.yaml
	settings 0 "* saved" save
	writes 0 "$1 $3 *confirmed" "$1 $3"
	settings 1 "$1 different saved $2 found $3 *1 different" compare
	settings 0 "$1 restored * 1 restored" restore
	reads "$1 $2*" "$1"
}

# A map in which POINT takes less than in MAP, as if a manual promised too much.
narrow() {
	echo "{include: $1, omit: $2, points: {$2: {$3, access: rw}}}" >narrow.yaml
}

noshok_2100() {
	narrow noshok-2100 setpoint_2 "modbus: holding 14, rlc: O SP2, type: s32, scale: 0.001, max: 5000"
	connect "$1" 38400 8N1 17 map narrow.yaml set input_a 5.025 set input_b -1.250 set total 987.65
	address 17 noshok-2100
	reads "input_a 5.025 input_b -1.250 calculation 8.* total 987.65"
	reads_all_well
	restores setpoint_1 0.100 -3.500
	writes 1 "setpoint_2 5.000 clamped *reads back as 5.000*" "setpoint_2 7"
	writes 2 "*99.999*" "setpoint_1 100"
	writes 2 "*can only be read*" "input_a 1"
	writes 0 "output_3 1 confirmed" "output_3 1"
	reads "outputs 2" outputs
	writes 0 "reset-output-3 sent" reset-output-3
	reads "output_3 0" output_3
	wire_was_clean
}

for protocol in modbus-rtu modbus-ascii; do
	noshok_2100 $protocol
	writes 0 "analog_type 0-10V confirmed" "analog_type 0-10V"
	writes 0 "input_a_decimal_point 1 confirmed" "input_a_decimal_point 1"
	reads "input_a 502.5" input_a
	reads "messages * good_messages *" "group counters"
	reads "messages 1 good_messages 1" "group counters"
done

# Function 6 tells of a refusal, and of a clamp, by its echo.
echo "{include: noshok-2100, omit: [security_code, backlight], points: {backlight:
	{modbus: holding 335}, security_code: {modbus: holding 320, access: rw, max: 9}}}" |
	tr '\t' ' ' >locked.yaml
connect modbus-rtu 38400 8N1 17 map locked.yaml set input_a overrange
writes 1 "backlight refused *0x8001*" "backlight on"
writes 1 "security_code 9 clamped *" "security_code 200"
check 0 "null overrange" "meterctl -j read $P 17 map $map input_a | jq -r '.[] | .value, .quality'"

noshok_2100 rlc
writes 0 "tare-a sent" tare-a
writes 0 "reset-total sent" reset-total
reads "input_a 0.000 input_b -1.250 *total 0.00 *setpoint_4 0.400" block

# RB* clears the total of a 2000, and would tare input B of this 2100.
check 1 "*this is no noshok-2000*" "meterctl write $P 17 map noshok-2000 reset-total"
reads "input_b -1.250" input_b

narrow noshok-2000 setpoint_2 "rlc: F SP2, max: 5000, simulate: 200.0"
connect rlc 9600 7O1 0 map narrow.yaml set input 87.5 set total 1234.5 \
	and 5 map noshok-2000 abbreviated on set total 6.0
address 0 noshok-2000
reads "input 87.5 total 1234.5 maximum 89.0 minimum 86.0"
reads_all_well
restores setpoint_1 100.0 -25.5
writes 1 "setpoint_2 200.0 refused *" "setpoint_2 600"
writes 2 "*9999.9*" "setpoint_1 10000"
writes 0 "manual 1 confirmed" "manual 1"
writes 0 "output_2 1 confirmed" "output_2 1"
reads "control_status 18" control_status
writes 0 "reset-total sent" reset-total
writes 0 "reset-maximum sent" reset-maximum
reads "total 0.0 maximum 87.5" "total maximum"
address 5 noshok-2000
writes 1 "*replies are abbreviated*force*" reset-total
reads "total 6.0" total
writes 0 "reset-total sent" "reset-total force"
reads "total 0.0" total
wire_was_clean

narrow yokogawa-y800-panel setpoint_2 "custom-ascii: ram 0x89, type: s24, max: 50000"
connect custom-ascii 9600 8N1 1 map narrow.yaml set reading -12.34 set alarm_2 1 \
	and 2 map yokogawa-y800-counter set item_2 52017 line-feed on \
	and 31 map yokogawa-y800-weight set gross 193.25 set net 180.05
address 1 yokogawa-y800-panel
reads "reading -12.34 peak 261.37 valley 238.04"
reads "alarm_1 0 alarm_2 1" "alarm_1 alarm_2"
reads_all_well
restores stored_setpoint_1 300.00 -0.05
writes 0 "alarm_2_mode low confirmed" "alarm_2_mode low"
writes 1 "setpoint_2 0.00 refused *" "setpoint_2 600"
writes 2 "*999.99*" "setpoint_1 1000"
writes 0 "remote_display sent" "remote_display 12.5"
writes 0 "tare sent" tare
writes 0 "reset-meter sent" reset-meter
reads "reading 0.00" reading
address 31 yokogawa-y800-weight
reads "net 180.05 gross 193.25" "net gross"
reads_all_well
restores stored_setpoint_2 400.00 12.50
writes 0 "tare sent" tare
reads "net 0.00 gross 193.25" "net gross"
wire_was_clean
address 2 yokogawa-y800-counter
reads "item_2 52017" item_2
reads_all_well
restores stored_deviation_1 0 250
writes 0 "reset-total sent" reset-total
reads "item_2 0" item_2
check 1 "*" "meterctl map identify $P 2 yokogawa-y800-panel"

connect custom-ascii 9600 8N1 1 map yokogawa-y800-panel every 250ms set reading overload
address 1 yokogawa-y800-panel
reads "reading overload" reading
writes 0 "tare sent" tare
writes 0 "continuous-mode sent" continuous-mode
meterctl line set $P continuous on
reads "reading 0.00 value_2 261.37" "reading value_2"
writes 0 "command-mode sent" command-mode
meterctl line set $P continuous off
reads "peak 261.37" peak

laurel_lt() {
	narrow laurel-lt setpoint_2 "modbus: {at: holding 3, type: s32}, custom-ascii: ram 0x89,
    type: s24, max: 5000"
	connect "$1" 9600 "$2" 1 map narrow.yaml set reading -25.18
	address 1 laurel-lt
	reads "reading -25.18 peak 26.12 valley 23.87"
	reads_all_well
	restores setpoint_1 37.00 -0.75
	writes 2 "*999.99*" "setpoint_1 1000"
	writes 0 "reset-valley sent" reset-valley
	writes 0 "tare sent" tare
	reads "reading 0.00 valley -25.18" "reading valley"
	wire_was_clean
	writes 1 "setpoint_2 *refused *$3*" "setpoint_2 60"
	writes 0 "reset-meter sent" reset-meter
	reads "peak 26.12" peak
}

laurel_lt custom-ascii 8N1 "still reads 0.00"
laurel_lt modbus-ascii 7N2 "exception 3"
laurel_lt modbus-rtu 8N2 "exception 3"
writes 0 "listen-only sent" listen-only
check 1 "*timeout*" "meterctl read $P 1 map $map"
meterctl write $P 1 map "$map" restart-communications >/dev/null 2>&1
writes 0 "clear-counters sent" clear-counters
reads "messages 1" messages

# A communication setting is restored only when that is asked for.
settings 0 "* saved" save
writes 0 "modbus_address 9 confirmed" "modbus_address 9"
settings 0 "modbus_address kept *" restore
settings 0 "modbus_address restored *" restore communication
settings 0 "16 same" compare

ramsey_mt2106() {
	narrow ramsey-mt2106 high_rate_set "pc-master: 0x71, rk512: DB0.DW113, modbus: holding 113,
    df1: 'F8:9', type: f32, max: 105, simulate: 100"
	connect "$1" 9600 8N1 "$2" map narrow.yaml set rate 181.25 set master_total 48210.5 \
		set reset_total 1250 set alarm_high_rate 1
	address "$2" ramsey-mt2106
	reads "rate 181.25 master_total 48210.5 reset_total 1250 operator_total 31*"
	reads 'display_2 "PRESS MENU FOR MORE" alarm_high_rate 1' "display_2 alarm_high_rate"
	reads_all_well
	restores batch_set_point 200.5 75.25
	writes 1 "high_rate_set refused *success_flag is set*" "high_rate_set 110"
	writes 2 "*10000*" "batch_set_point 10001"
	for command in start-batch reset-alarms reset-total; do
		writes 0 "$command confirmed" $command
	done
	reads "batch_state high-rate alarm_high_rate 0 reset_total 0" \
		"batch_state alarm_high_rate reset_total"
	wire_was_clean
}

ramsey_mt2106 modbus-rtu 1
ramsey_mt2106 df1-half 1
ramsey_mt2106 pc-master 1
writes 0 "key-menu sent" key-menu
/selftests/peers/four_wire $BUS
ramsey_mt2106 rk512 0

connect printer 9600 8N1 map ramsey-mt2106 every 3s set rate 181.25
address 0 ramsey-mt2106
reads "rate 181.25" "timeout 20s rate"
reads "batch_number 17 batch_total 200.25" "timeout 20s batch_number batch_total"
check 0 "alarm High rate audit scale cap" \
	"meterctl -j receive $P count 2 timeout 20s | jq -r 'select(.kind) | .kind, .subject'"
writes 2 "*can only be read in printer*" "batch_set_point 1"

# None of the five speaks DF1 full duplex, so here is a controller that does.
for dialect in "plc5 bcc" "plc5-ascii crc" "slc crc"; do
	cat >plc.yaml <<-END
		protocols: {df1-full: {dialect: ${dialect% *}}}
		points:
		  level: {df1: "F8:300", simulate: 16.5}
		  recipe: {df1: "N7:16", type: s16, access: rw, setting: true, simulate: 0x1010}
	END
	connect df1-full 19200 8E1 1 map plc.yaml check "${dialect#* }"
	meterctl line set $P check "${dialect#* }"
	address 1 plc.yaml
	reads "level 16.5 recipe 4112"
	restores recipe 4112 -2
	wire_was_clean
done

# Every energy meter, on one bus.
meters=$(cd /usr/share/meterline/maps && printf '%s\n' *.yaml | sed 's/.yaml$//' |
	grep -vE '^(noshok|yokogawa|laurel|ramsey)-')
words='' unit=0
for map in $meters; do
	words="$words${words:+ and} $((unit += 1)) map $map"
done
# shellcheck disable=SC2086 # they are words
connect modbus-rtu 19200 8E1 $words
unit=0
for map in $meters; do
	unit=$((unit + 1))
	reads_all_well
done
wire_was_clean

hang_up
finish
