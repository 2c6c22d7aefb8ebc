#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-or-later
#
# All of meterd's outputs on a simulated bus, from a libmodbus slave to mbpoll and mosquitto.
# shellcheck disable=SC2317 # commands are called by check

# shellcheck source=selftests/common/meterd.sh
. /selftests/meterd.sh
PATH=$PATH:/selftests/peers

cat >slave.yaml <<'END'
protocols: {modbus-rtu: {}}
points:
  volts: {modbus: input 0, type: f32, unit: V}
  level: {modbus: holding 10, scale: 0.1, unit: m}
END
cat >m.yaml <<'END'
lines:
  - port: /dev/ttySIM0
    baud: 19200
    format: 8E1
    timeout: 200ms
    devices: [{name: tank, unit: 1, map: slave.yaml, every: 250ms}]
alarms:
  - {name: full, point: tank.level, mode: high, setpoint: 5}
outputs:
  mqtt: {host: 127.0.0.1, port: 11883, topic: site}
  prometheus: 19485
  jsonl: v.jsonl
  csv: {path: v.csv, every: 1s}
  modbus_tcp:
    listen: 11502
    port: ttySIM0
END
cat >broker.conf <<'END'
user root
listener 11883 127.0.0.1
allow_anonymous true
END

# scada OPTION... [VALUE...]
scada() {
	mbpoll 127.0.0.1 -p 11502 -1 -0 -q -o 5 "$@"
}

# The samples that match $1, each as its value alone.
metric() {
	wget -qO- http://127.0.0.1:19485/metrics | awk "/^meterline_$1/ { print \$NF }"
}

retained() {
	mosquitto_sub -h 127.0.0.1 -p 11883 -C 1 -W 5 -t "site/$1"
}

# Each asks for 125 registers at a time, as fast as it is answered, and counts its replies.
crowd() {
	pids=
	for client in 1 2 3 4; do
		timeout -s INT 10 mbpoll 127.0.0.1 -p 11502 -0 -o 5 -l 11 -t 3 -r 6 -c 125 \
			>"client$client" 2>&1 &
		pids="$pids $!"
	done
	# shellcheck disable=SC2086 # a list
	wait $pids
	for client in 1 2 3 4; do
		grep -c '^\[130\]:.*130$' "client$client"
	done
}

ip link set lo up
echo root:x:0:0::/: >>/etc/passwd
libmodbus_slave /dev/ttySIM1 19200 1
slave=$(pidof libmodbus_slave)
start_meterd

soon "*\"point\":\"tank.volts\",\"value\":230.1,*" "cat v.jsonl"
soon "time,tank.volts (V),tank.level (m) *Z,230.1,0.0*" "cat v.csv"
check 0 "230.1" "metric 'point_value.*tank.volts'"
check 0 "1 1" "metric line_up; metric device_online"

check 0 "*0*230.1 *2*229.5 *4*231.25*" "scada -t 3:float -B -r 0 -c 3"
check 1 "*Illegal data address*" "scada -r 5000"
check 1 "*Illegal function*" "scada -r 10 60"
check 0 "10 0" "meterctl read ttySIM0 1 holding 10"
echo "    writes: [tank]" >>m.yaml
reload_meterd
check 0 "*Written 1 references*" "scada -r 10 60"
soon "1" "metric alarm_active"

# The broker comes last, and still ends up with all.
mosquitto -c broker.conf 2>broker.log &
broker=$!
soon "online" "retained status"
soon "*\"value\":6.0,\"unit\":\"m\"*" "retained values/tank/level"
soon "*\"active\":true*" "retained alarms/full"
soon "0" "metric outbox_messages"

# A reply of 255 characters takes 146 ms, so at least one fits into each period: 40 in 10 s.
missed=$(metric line_missed_polls_total)
crowd >counts
ktap_print_msg "replies for each client: $(xargs <counts)"
check 0 "4" "awk '\$1 >= 9' counts | wc -l # clients that got their share"
check 0 "$(figure "${missed:-none}")" "metric line_missed_polls_total"

check 1 "*Target device failed to respond*" "scada -a 9 -r 0"
check 0 "[1-9]*" "metric 'line_outcomes_total.*timeout'"
kill "$slave"
soon "0" "metric device_online"
check 0 "" "metric point_value"
soon "*\"value\":null,*\"stale\"*" "retained values/tank/volts"
stop_meterd
check 0 "offline" "retained status"
kill $broker
finish
