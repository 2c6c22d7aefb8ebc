// SPDX-License-Identifier: GPL-2.0-or-later
/* meterctl send */
#include "meterctl.h"

const char send_help[] =
	"Usage: meterctl send PORT UNIT HEX [repeat on|off]\n"
	"\n"
	"HEX is the function code and its data, without unit and CRC; \"text STRING\" may stand\n"
	"for it. Unit 0 is a broadcast. A failed read is repeated; anything else only with\n"
	"\"repeat on\", and a broadcast never.\n"
	"\n"
	"Example, two holding registers from address 0:\n"
	"  meterctl send ttyS1 1 0300000002\n";

int do_send(struct meterline *ml, struct args *args)
{
	const char *port = args_word(args, "PORT");
	const struct meterline_result *result;
	struct meterline_request request;
	int err;

	args_request(args, &request);
	if (args_match(args, "repeat"))
		request.repeatable = args_on_off(args, "repeat");
	args_end(args);

	err = meterline_transact(ml, port, &request, &result);
	if (err)
		return library_status(ml, err);
	print_result(result);
	return result_status(port, request.unit, result);
}
