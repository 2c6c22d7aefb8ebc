# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=dash
#
# For suites that use the commands as a user would. Each check is one test.

# shellcheck source=/dev/null
. /selftests/ktap_helpers.sh
ktap_print_header
checks=0

# check STATUS PATTERN COMMAND: the command exits so, and its output, on one line,
# matches the shell pattern.
check() {
	local output status

	output=$(eval "$3" 2>&1)
	status=$?
	output=$(printf %s "$output" | tr '\n' ' ')
	checks=$((checks + 1))
	# shellcheck disable=SC2254 # it is meant as a pattern
	case $status:$output in
	$1:$2)
		ktap_test_pass "$3"
		;;
	*)
		ktap_print_msg "expected $1: $2"
		ktap_print_msg "got $status: $output"
		ktap_test_fail "$3"
		;;
	esac
}

on_debug_kernel() {
	[ -e /proc/lockdep ]
}

# figure PATTERN: for a speed, which the debug kernel cannot reach. There it matches anything.
figure() {
	if on_debug_kernel; then echo "*"; else echo "$1"; fi
}

# Another driver may say $1 of what the suite just did to it. Any other warning still fails.
check_kernel_said_only() {
	check 1 "" "/selftests/kernel_warnings.sh | grep -v '$1'"
}

finish() {
	ktap_set_plan "$checks"
	ktap_finished
}

# Wait until the command succeeds, for 90 s at most.
eventually() {
	local give_up=$(($(date +%s) + 90))

	until "$@" >/dev/null 2>&1; do
		[ "$(date +%s)" -lt "$give_up" ] || return 1
		sleep 0.2
	done
}

# The port to QEMU's monitor stays open, since opening it again would echo what QEMU has said.
tell_qemu() {
	exec 9<>/dev/ttyS4
	stty -echo <&9
	printf '\n%s\n' "$1" >&9
}

unplug_adapter() {
	tell_qemu "device_del ftdi"
}

plug_adapter() {
	[ -e /dev/ttyUSB0 ] || tell_qemu "device_add usb-serial,id=ftdi,chardev=usb-b,always-plugged=on"
	eventually test -e /dev/ttyUSB0
}

# All eight functions, against one of the slaves in selftests/peers as unit 1 on port $1.
check_slave() {
	check 0 "0 230.1 2 229.5 4 231.25" "meterctl read $1 1 input 0 3 as f32"
	check 0 "6 6 7 7 * 130 130" "meterctl read $1 1 input 6 125"
	check 0 "2 0 3 1 4 0" "meterctl read $1 1 discrete 2 3"
	check 0 "" "meterctl write $1 1 holding 10 0xbeef"
	check 0 "" "meterctl write $1 1 holding 11 1 2 3"
	check 0 "10 48879 11 1 12 2 13 3" "meterctl read $1 1 holding 10 4"
	check 0 "" "meterctl write $1 1 holding 100 \$(seq 123)"
	check 0 "222 123 223 0" "meterctl read $1 1 holding 222 2"
	check 0 "" "meterctl write $1 1 coil 7 on"
	check 0 "" "meterctl write $1 1 coil 8 0 1 1 0 0 0 0 0 1"
	check 0 "6 0 7 1 8 0 9 1 10 1 11 0 * 15 0 16 1" "meterctl read $1 1 coil 6 11"
	check 1 "*exception 2: illegal data address*" "meterctl read $1 1 holding 5000"
}
