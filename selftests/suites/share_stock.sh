#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-or-later
#
# Stock mbpoll and a libmodbus program on a port that meterd polls.

# shellcheck source=selftests/common/meterd.sh
. /selftests/meterd.sh

P=/dev/ttySIM0

# The tty core refuses a write while another program is inside its own. A slow kernel sees that.
registers() {
	while mbpoll -b 19200 -0 -1 -q "$@" >said 2>&1; on_debug_kernel && grep -q temporarily said; do
		continue
	done
	sed -n 's/^\[[0-9]*\]:[[:space:]]*//p; /failed/p' said
}

counter() {
	meterctl -j line show $P | jq ".[0].counters.$1"
}

cat >slave.yaml <<'END'
protocols: {modbus-rtu: {}}
points:
  volts: {modbus: input 0, type: f32, unit: V}
END
cat >m.yaml <<END
state: /tmp/meterd/state.db
lines:
  - port: $P
    devices: [{name: main, unit: 1, map: slave.yaml, every: 100ms}]
END

/selftests/peers/libmodbus_slave /dev/ttySIM1 19200 1
check 0 "" "ldattach -s 19200 -8 -e -1 29 $P"
check 0 "6 7 8" "registers -t 3 -r 6 -c 3 $P"
check 0 "9 9" "meterctl read $P 1 input 9"

start_meterd
soon "*main.volts*230.1*" "meterctl values"
check 0 "*Written 2 references*" "mbpoll -b 19200 -0 -r 20 $P 11 12"
check 0 "11 12" "registers -r 20 -c 2 $P"
check 0 "6 7 * 130" "registers -t 3 -r 6 -c 125 $P"
check 1 "*Illegal data address*" "mbpoll -b 19200 -0 -1 -r 5000 $P"

# Two at once, and back to back, for two seconds.
before=$(counter requests)
echo 19200 0 2000000000 0 1 | /selftests/peers/libmodbus_master $P plain >/dev/null &
check 0 "20 7" "for i in \$(seq 20); do registers -t 3 -r 7 $P; done | uniq -c | xargs"
wait $!
check "$(figure 0)" "" "test $(($(counter requests) - before)) -gt 70"
check 0 "0 0 0" "counter timeout; counter checksum; counter second_master"

# At the wrong speed it gets nothing, and takes nothing from the polls.
check 1 "*timed out*" "mbpoll -b 115200 -a 2 -1 $P"
check 0 19200 "meterctl -j line show $P | jq '.[0].settings.speed'"
soon "*main.volts*230.1*" "meterctl values"
stop_meterd
check 0 "9 9" "meterctl read $P 1 input 9"

killall libmodbus_slave ldattach
finish
