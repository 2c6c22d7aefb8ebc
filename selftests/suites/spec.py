#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0-or-later
"""Hold the module to its spec, through the kernel's own client that knows only the spec."""

import fcntl
import json
import os
import struct
import subprocess
import sys
import termios
import time
import traceback

from ynl import NlError, YnlFamily

LDISC = 29
TTY = "/dev/ttySIM9"
PORT = os.stat(TTY).st_rdev
READ = bytes.fromhex("0400090001")


def client():
    return YnlFamily("/selftests/meterline.yaml", schema="")


def refusal(ynl, command, request):
    try:
        ynl.do(command, request)
    except NlError as error:
        return error.nl_msg.extack or {}
    raise AssertionError(f"{command} took {request}")


def next_message(ynl, name):
    for _ in range(600):
        ynl.check_ntf()
        while ynl.async_msg_queue:
            message = ynl.async_msg_queue.pop(0)
            if message["name"] == name:
                return message["msg"]
        time.sleep(0.1)
    raise AssertionError(f"no {name} came")


def limits(ynl, attribute):
    if "enum" in attribute:
        return 0, len(ynl.consts[attribute["enum"]].entries) - 1
    return attribute["checks"].get("min", 0), attribute["checks"]["max"]


def settings(ynl):
    attributes = ynl.attr_sets["setting"].attrs
    return {name: a for name, a in attributes.items() if name not in ("pad", "unset")}


def test_limits_are_those_of_the_spec(ynl):
    for name, attribute in settings(ynl).items():
        low, high = limits(ynl, attribute)
        request = {"port": PORT, "settings": {name: high + 1}}
        policy = refusal(ynl, "line-set", request)["policy"]
        assert (policy["min-value"], policy["max-value"]) == (low, high), (name, policy)


def test_devices_take_the_settings_of_the_spec(ynl):
    allowed = ynl.attr_sets["device-setting"].attrs
    ynl.attr_sets["device-setting"] = ynl.attr_sets["setting"]
    for name, attribute in settings(ynl).items():
        # Not every protocol can share a bus.
        value = "rlc" if name == "protocol" else limits(ynl, attribute)[1]
        request = {"port": PORT, "unit": 9, "settings": {name: value}}
        if name in allowed:
            ynl.do("device-set", request)
            assert name in ynl.do("device-get", {"port": PORT, "unit": 9})["settings"]
        else:
            assert "does not apply" in refusal(ynl, "device-set", request)["msg"], name


def test_missing_attributes_are_named(ynl):
    for command, request, missing in [
        ("line-get", {}, "port"),
        ("line-set", {"port": PORT}, "settings"),
        ("device-get", {"port": PORT}, "unit"),
        ("send", {"port": PORT, "unit": 1}, "request"),
        ("try-format", {"port": PORT}, "settings"),
        ("poll-get", {"port": PORT}, "id"),
    ]:
        assert refusal(ynl, command, request)["miss-type"] == missing, command
    poll = {"unit": 1, "request": READ}
    assert "period" in refusal(ynl, "poll-edit", {"port": PORT, "add": poll})["msg"]


def test_foreign_attributes_are_refused(ynl):
    assert "bad-attr" in refusal(ynl, "line-get", {"port": PORT, "name": "ttySIM9"})
    assert "bad-attr" in refusal(ynl, "send", {"port": PORT, "settings": {"retries": 1}})


def test_transaction(ynl):
    ynl.do("send", {"port": PORT, "unit": 1, "request": READ, "cookie": 7, "repeatable": True})
    done = next_message(ynl, "done")
    assert done["cookie"] == 7
    assert done["result"]["status"] == "ok"
    assert done["result"]["reply"] == bytes.fromhex("04020009")


def test_replies_have_only_attributes_of_the_spec(ynl):
    # The client fails on an event that comes between a reply and its acknowledgement.
    listener = client()
    listener.ntf_subscribe("results")
    poll = {"unit": 1, "request": READ, "repeatable": True, "period": 10**9, "priority": "low"}
    first = ynl.do("poll-edit", {"port": PORT, "add": [poll], "socket-owned": True})["first-id"]
    assert next_message(listener, "poll-result")["id"] == first

    for command in "line-get", "device-get", "poll-get":
        listed = set(ynl.ops[command]["dump"]["reply"]["attributes"])
        replies = ynl.dump(command, {})
        assert replies and all(set(reply) <= listed for reply in replies), command


def test_unsolicited_message(ynl):
    ynl.ntf_subscribe("messages")
    instrument, host = os.openpty()
    fcntl.ioctl(host, termios.TIOCSETD, struct.pack("i", LDISC))
    port = next(line["port"] for line in ynl.dump("line-get", {}) if line["port"] != PORT)
    ynl.do("line-set", {"port": port, "settings": {"protocol": "printer"}})
    os.write(instrument, b"High rate\r")

    announced = next_message(ynl, "message-ntf")
    assert announced == client().do("message-get", {"port": port})
    assert set(announced) <= set(ynl.ops["message-get"]["do"]["reply"]["attributes"])
    assert announced["first"] and announced["result"]["reply"] == b"High rate"
    os.close(host)
    os.close(instrument)


def test_meterctl_uses_the_words_of_the_spec(ynl):
    shown = json.loads(subprocess.check_output(["meterctl", "-j", "line", "show", TTY]))[0]
    statuses = ynl.consts["status"].entries
    assert list(shown["counters"])[2:] == [s.replace("-", "_") for s in statuses]
    printed = shown["settings"]
    for name, value in ynl.do("line-get", {"port": PORT})["settings"].items():
        key = name.replace("-", "_")
        assert printed.get(key, printed.get(key + "_ns")) in (value, "off"), name


def main():
    subprocess.run(["/selftests/peers/libmodbus_slave", "/dev/ttySIM10", "38400", "1"], check=True)
    tty = os.open(TTY, os.O_RDWR | os.O_NOCTTY)
    fcntl.ioctl(tty, termios.TIOCSETD, struct.pack("i", LDISC))
    wire = {"speed": 38400, "parity": "even", "timeout": 10**10, "gaps": "lenient"}
    client().do("line-set", {"port": PORT, "settings": wire})

    tests = [(name[5:], test) for name, test in globals().items() if name.startswith("test_")]
    print(f"TAP version 13\n1..{len(tests)}")
    failures = 0
    for number, (name, test) in enumerate(tests, 1):
        try:
            test(client())
            print(f"ok {number} {name}")
        except Exception:
            failures += 1
            print("# " + traceback.format_exc().replace("\n", "\n# "))
            print(f"not ok {number} {name}")
    subprocess.run(["/bin/killall", "libmodbus_slave"], check=True)
    return failures


if __name__ == "__main__":
    sys.exit(main())
