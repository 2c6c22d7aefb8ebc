#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-or-later
#
# meterctl top in tmux, and on a serial console, beside meterd and metersim.

# shellcheck source=selftests/common/meterd.sh
. /selftests/meterd.sh
export LANG=C.UTF-8 TMUX_TMPDIR=/tmp/meterd

cat >tank.yaml <<'END'
protocols: {modbus-rtu: {}}
points:
  level: {modbus: holding 0, scale: 0.1, unit: m, access: rw}
  heat: {modbus: holding 1, unit: "°C", simulate: 21}
  mode: {modbus: holding 2, enum: {0: idle}}
END
cat >m.yaml <<'END'
lines:
  - port: /dev/ttySIM0
    baud: 9600
    format: 8E1
    timeout: 200ms
    backoff: 1h
    devices:
      - {name: tank, unit: 1, map: tank.yaml, every: 500ms}
      - {name: slow, unit: 2, map: tank.yaml, every: 1s}
alarms:
  - {name: damp, point: tank.level, mode: high, setpoint: 1, priority: low}
  - {name: full, point: tank.level, mode: high, setpoint: 5, priority: high, message: Shut V2}
  - {name: burst, point: tank.level, mode: high, setpoint: 90}
END

# rows FIRST,LAST: those of the screen, with one blank between words.
# shellcheck disable=SC2120 # they come through eval
rows() {
	tmux capture-pane -p | sed -n "${1:-1,\$}p" | tr -s ' '
}

row_of() {
	rows | grep -- "$1"
}

press() {
	tmux send-keys "$@"
	sleep 0.3
}

# start COMMAND: in a new window, which afterwards shows the exit status.
start() {
	tmux respawn-pane -k "$1; echo status \$?; sleep 1000"
	sleep 0.5
}

ticks_of_top() {
	awk '{ print $14 + $15 }' "/proc/$(pidof meterctl)/stat"
}

tmux new-session -d -x 80 -y 24 "sleep 1000" \; set status off \; resize-window -x 80 -y 24

check 2 "*needs a terminal*" "meterctl top </dev/null"
check 2 "*shortest is 100ms*" "meterctl top every 0"
check 2 "*no JSON*" "meterctl -j top"
check 1 "*ttySIM0*not attached*" "meterctl top ttySIM0"
start "TERM=nonesuch meterctl top"
soon "*nonesuch*unknown; try TERM=vt100*status 2*" rows
start "TERM=dumb meterctl top"
soon "*cannot move its cursor*status 2*" rows

# It waits for the module, for ports and for meterd.
rmmod n_meter
start "meterctl top"
soon "*run: modprobe n_meter (or in the source tree: *" "rows 5,6"
insmod /modules/n_meter.ko
soon "*meterd is not running*No port is attached*" rows
metersim -b ttySIM1 speed 9600 format 8E1 1 map ./tank.yaml latency 5ms \
	and 2 map ./tank.yaml latency 40ms >/dev/null
start_meterd
sleep 12
soon "No alarm is active" "rows 2"

# metersim's latency follows t3.5, which is 4 ms. With 19 characters of 1.146 ms and another
# t3.5, the exchanges of each second take 2 x 35 ms + 70 ms.
soon "?ttySIM0 modbus-rtu 9600 8E1 load ?| ? 1[34].?% 3.0/s" "rows 4"
soon " 1 online 2.0 0.0 $(figure '[89].*ms █')" "rows 5"
soon " 2 online 1.0 0.0 $(figure '4[34]*ms █')" "rows 6"
# Buckets begin at column 36 and end at 0.25 ms, 0.5 ms and so on: 8 to 16 ms is the seventh.
check 0 "$(figure '42 44')" \
	"tmux capture-pane -p | sed -n 5,6p | awk '{ print index(\$0, \"█\") }'"
press G
soon "ttySIM0 unit 2 latency min 4* mean $(figure '4* max 4')*no errors*" "rows 14,16"
check 0 "40 40 40" "tmux capture-pane -p | sed -n 19,21p | awk '{ print index(\$0, \"████\") - 1 }'"
check 0 "41" "tmux capture-pane -p | awk '/<64/ { print index(\$0, \" <64\") }'"

# Causes come by frequency, with advice for the first.
meterctl device set ttySIM0 9 retries 0
for i in 1 2 3; do
	meterctl read ttySIM0 2 holding 500
done 2>/dev/null
meterctl read ttySIM0 9 holding 0 2>/dev/null
soon "> 2 online * 0.3 *exception 3" "rows 6"
soon " 9 offline * - timeout 1" "rows 7"
check 0 "exception 3 exception: the device refused the request." "rows 16,17"
check 0 "*" "tmux capture-pane -pe | grep '31m.*offline'"
press g
soon "exception 3, timeout 1" "rows 16"
press f
soon ">ttySIM0* 2 online* 9 offline*" "rows 4,6"
press z
soon "*faults only zeroed*>ttySIM0*/s  9 offline*no errors*" rows
check 0 "* exception 3*" "meterctl device show ttySIM0 2"
press f

# Values and alarms
press 2
soon ">tank.level 0.0 m  tank.heat 21 °C  tank.mode idle" "rows 4,6"
meterctl write ttySIM0 1 holding 0 55
soon "Alarms: 2 active, 2 unacknowledged. full: tank.level 5.5 m" "rows 2"
press Tab
soon ">full unacknowledged high tank.level 5.5 m  damp unack* low *  burst normal *" "rows 4,6"
check 0 "mode high on tank.level, active since 2*Z Shut V2" "rows 21,22"
meterctl alarms ack full
soon "Alarms: 2 active, 1 unacknowledged. damp: *>damp unack* full acknowledged *" "rows 2,5"
press 2 p
soon "*paused*tank.level 5.5 m*" rows
meterctl write ttySIM0 1 holding 0 60
sleep 3
check 0 "*5.5 m" "row_of '>tank.level'"
press p
soon "*6.0 m" "row_of '>tank.level'"

# A meterd that hangs leaves no old value on the screen, and does not hold up the keys.
kill -STOP "$meterd"
soon "*POINT VALUE  meterd does not answer*" rows
press '?'
soon "*Any key goes back*" rows
kill -CONT "$meterd"
press x
soon "*6.0 m" "row_of '>tank.level'"
press q
soon "*status 0*" rows

# A serial console at 9600 baud, for a user with no privilege. tmux is the terminal at its far end.
stty -F /dev/ttySIM7 raw -echo 9600
for term in vt100 vt220; do
	start "tee console </dev/ttySIM7"
	eventually pidof tee
	sleep 1
	stty -F /dev/ttySIM6 sane clocal -echo 9600
	TERM=$term /usr/bin/setpriv --reuid 101 --regid 101 --clear-groups meterctl top ttySIM0 \
		<>/dev/ttySIM6 >&0 &
	soon "*no permission for meterd*> 1 online 2.0 0.0 *ms $(figure '# ')*####*" rows
	sleep 2
	before=$(wc -c <console)
	sleep 10
	bytes=$((($(wc -c <console) - before) / 10))
	ktap_print_msg "$term: $bytes bytes a refresh"
	check 0 "" "[ $bytes -gt 0 -a $bytes -lt 96 ] # a tenth of the line"
	check 0 "0" "tr -d '\\0-\\177' <console | wc -c"
	check 1 "" "grep -E '\\[[0-9;]*[34][0-9]m' console"
	printf q >/dev/ttySIM7
	wait $!
	check 0 0 "echo $?"
done

# What a meter or a file says cannot steer the terminal, and units are spelled in ASCII.
sed -i 's/Shut V2/"a\\e[2Jb\\u009bc"/' m.yaml
reload_meterd
start "TERM=vt220 meterctl top view values"
soon " tank.heat 21 degC" "rows 5"
start "NO_COLOR=1 meterctl top view alarms"
soon "*>damp*" rows
press j
soon 'a[?][[]2Jb[?]c' "rows 22"
check 1 "" "tmux capture-pane -pe | grep '\\[3[0-7]m'"

# More devices than rows, in windows of several sizes
ldattach -s 9600 -8 -e -1 29 /dev/ttySIM3
eventually meterctl line set ttySIM3 timeout 10ms retries 0
for i in $(seq 2 41); do
	meterctl read ttySIM3 "$i" holding 0
done 2>/dev/null
start "meterctl top"
soon "*1-10 of 45" "rows 24"
press NPage
soon "*ERRORS on ttySIM3  7 offline*> 8 offline*" "rows 3,5"
check 0 "*11-20 of 45" "rows 24"
press End Up
soon "> 40 offline* 41 offline* ttySIM3 unit 40 *never heard*" "rows 12,15"
meterctl read ttySIM3 1 holding 0 2>/dev/null
soon "*of 46" "rows 24"
check 0 "> 40 offline*" "row_of '^>'"
tmux resize-window -x 120 -y 60
soon ">ttySIM0*" "press g; rows 4"
soon " 41 offline * ttySIM0 ─*" "rows 49,50"
press G
tmux resize-window -x 30 -y 8
soon "> 41 offline *~ q quit*~ 43-46 of 46" "rows 7,8"
tmux resize-window -x 2 -y 2
sleep 2
tmux resize-window -x 80 -y 24
soon "> 41 offline*" "row_of '^>'"
press d
soon "*27-46 of 46" "rows 24"

# Counters that begin anew are not taken from those of before.
press z p
kill "$(pidof ldattach)"
soon "*not attached*" "meterctl line show ttySIM3 || true"
ldattach -s 9600 -8 -e -1 29 /dev/ttySIM3
eventually meterctl line set ttySIM3 timeout 10ms retries 0
meterctl read ttySIM3 41 holding 0 2>/dev/null
press p
soon "?ttySIM3 * 41 offline * timeout 1" "rows 8,9"

before=$(ticks_of_top)
sleep 5
ticks=$(($(ticks_of_top) - before))
ktap_print_msg "$ticks ticks of 500"
check 0 "" "[ $ticks -lt 50 ] # it idles"

# Without its terminal it ends, even if it ignores SIGHUP.
start "trap '' HUP; exec meterctl top"
soon "*ttySIM3*" rows
tmux kill-server
soon "" "pidof meterctl || echo"

stop_meterd
killall metersim ldattach
finish
