#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0-or-later
"""The twin of libmodbus_master.c, with pymodbus's defaults. Usage: pymodbus_master.py PORT"""

import logging
import sys
import time

from pymodbus.client import ModbusSerialClient


def poll_units(port: str, speed: int, duration: int, period: int, units: int) -> None:
    master = ModbusSerialClient(port, baudrate=speed, parity="E")
    master.connect()
    end = time.monotonic_ns() + duration
    while time.monotonic_ns() < end:
        if period:
            time.sleep((period - time.monotonic_ns() % period) / 1e9)
        for unit in range(1, units + 1):
            master.read_holding_registers(0, 10, slave=unit)
    master.close()


def main(port: str) -> None:
    logging.disable()
    print(flush=True)
    for line in sys.stdin:
        speed, _, duration, period, units = map(int, line.split())
        poll_units(port, speed, duration, period, units)
        print(flush=True)


if __name__ == "__main__":
    main(sys.argv[1])
