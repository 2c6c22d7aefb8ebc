// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * A libmodbus slave at 8E1, which goes into the background once it listens.
 * Usage: libmodbus_slave PORT SPEED UNIT
 *
 * Each table has 1000 entries. Input registers 0 to 5 hold three voltages as floats, and
 * the others their own address; every third discrete input is set. pymodbus_slave.py is
 * its twin.
 */
#include <err.h>
#include <errno.h>
#include <modbus.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define ENTRIES 1000
#define FRAME_ENDS_AFTER_US 100000

/* 230.1, 229.5 and 231.25 in IEEE 754 */
static const uint16_t voltages[] = { 0x4366, 0x199a, 0x4365, 0x8000, 0x4367, 0x4000 };

int main(int argc, char **argv)
{
	modbus_mapping_t *tables = modbus_mapping_new(ENTRIES, ENTRIES, ENTRIES, ENTRIES);
	uint8_t request[MODBUS_RTU_MAX_ADU_LENGTH];
	modbus_t *slave;
	int i, len;

	if (argc != 4)
		errx(2, "usage: libmodbus_slave PORT SPEED UNIT");
	slave = modbus_new_rtu(argv[1], (int)strtol(argv[2], NULL, 10), 'E', 8, 1);
	if (!tables || !slave || modbus_set_slave(slave, (int)strtol(argv[3], NULL, 10)) ||
	    modbus_connect(slave))
		errx(1, "%s: %s", argv[1], modbus_strerror(errno));
	/* After a request to another unit, libmodbus takes what comes next for its reply. */
	modbus_set_response_timeout(slave, 0, FRAME_ENDS_AFTER_US);

	for (i = 0; i < ENTRIES; i++) {
		tables->tab_input_registers[i] = i;
		tables->tab_input_bits[i] = i % 3 == 0;
	}
	memcpy(tables->tab_input_registers, voltages, sizeof(voltages));

	if (daemon(0, 0))
		err(1, "daemon");
	do {
		len = modbus_receive(slave, request);
		if (len > 0)
			modbus_reply(slave, request, len, tables);
	} while (len >= 0 || errno >= MODBUS_ENOBASE || errno == ETIMEDOUT);
	return 1;
}
