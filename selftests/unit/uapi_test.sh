#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# The spec fits the kernel's schema, and the header is what its generator makes of it.

cd "$(dirname "$0")/../.." || exit
echo "1..1"
if scripts/generate-uapi "$METERLINE_CACHE/tools" | diff - uapi/linux/meterline.h; then
	echo "ok 1 the header matches the spec"
else
	echo "not ok 1 the header matches the spec: run make uapi"
fi
