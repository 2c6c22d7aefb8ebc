# SPDX-License-Identifier: GPL-2.0-or-later
# The test machine, and all that runs in it or beside it.

export METERLINE_CACHE ?= $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/meterline
KERNELS ?= 6.12 6.1
BENCH_KERNELS ?= 6.12 6.1 6.12-rt
TOOLS := $(METERLINE_CACHE)/tools
SUBMAKE = $(MAKE) -s -j$(shell nproc)

SANITIZE := -fsanitize=address,undefined -fno-sanitize-recover=all
TEST_FLAGS = -Iselftests/common -Iselftests/sim -Iselftests/unit -Ildisc/proto $(DAEMON_FLAGS) \
	-isystem $(TOOLS)/tools/testing/selftests $(call system_includes,libmodbus)

programs_in = $(patsubst selftests/%.c,build/selftests/%,$(wildcard $(1)))
UNIT_TESTS := $(call programs_in,selftests/unit/*_test.c)
SUITES := $(call programs_in,selftests/suites/*.c)
PEERS := $(call programs_in,selftests/peers/*.c)
RIG := $(call objects,selftests/common/*.c) build/libmeterline.a

.PHONY: demo test test-short test-long bench lint run-linters uapi test-programs

demo:
	@scripts/install-packages build vm
	@echo "Building, which takes a few minutes the first time."
	@$(SUBMAKE) programs machine-6.12
	@selftests/vm/run --uarts $(if $(DEMO_SHELL),--interactive) 6.12 \
		"/selftests/vm/demo $(if $(DEMO_SHELL),shell)"

test:
	@scripts/install-packages build vm test
	@$(SUBMAKE) test-programs $(addprefix machine-,$(KERNELS))
	@selftests/run "$(KERNELS)" $(SUITE)

# What "make test" leaves out, as far as it fits into CI.
test-short:
	@for part in coverage fuzz-short test-arm-short test-debug-short; do \
		$(MAKE) -s $$part || exit; \
	done

test-long:
	@selftests/run-long $(PARTS)

bench:
	@scripts/install-packages build vm test bench
	@$(SUBMAKE) $(TOOLS) build/selftests/bench/bench $(PEERS) \
		$(addprefix machine-,$(BENCH_KERNELS))
	@selftests/bench/run $(BENCH_KERNELS)
	@$(MAKE) -s bench-meterd

lint:
	@scripts/install-packages build vm test lint
	@$(SUBMAKE) $(addprefix $(METERLINE_CACHE)/,tools $(KERNELS))
	@$(MAKE) -s run-linters

# Apart, because make expands a whole recipe at once, and the flags need the packages.
run-linters:
	@scripts/lint "$(KERNELS)" $(PROJECT_FLAGS) $(TEST_FLAGS)

uapi: | $(TOOLS)
	@mkdir -p build
	scripts/generate-uapi $(TOOLS) >build/meterline.h
	scripts/generate-reference $(TOOLS) >build/netlink.md
	mv build/meterline.h uapi/linux/
	mv build/netlink.md docs/

test-programs: build/meterctl $(UNIT_TESTS) $(SUITES) $(PEERS) | $(TOOLS)

$(addprefix $(METERLINE_CACHE)/,tools 6.1 6.12 6.12-rt):
	scripts/fetch-kernel $(@F) $@

machine-%: | $(METERLINE_CACHE)/%
	+scripts/build-module $(METERLINE_CACHE)/$*/headers build/kernel/$* BUSSIM=m

build/obj/selftests/%.o: EXTRA_FLAGS = $(TEST_FLAGS)
$(call objects,selftests/suites/*.c): | $(TOOLS)
# The harness defines its fixtures without prototypes.
build/obj/selftests/suites/%.o: WARNINGS += -Wno-missing-prototypes

build/selftests/suites/%: build/obj/selftests/suites/%.o $(RIG)
	@mkdir -p $(@D)
	$(LINK) $(LIBRARY_LIBS)

build/selftests/peers/%: build/obj/selftests/peers/%.o
	@mkdir -p $(@D)
	$(LINK) $(call packages,--libs,libmodbus)

build/selftests/bench/bench: $(call objects,selftests/bench/*.c) $(RIG)
	@mkdir -p $(@D)
	$(LINK) $(LIBRARY_LIBS)

# Unit tests compile the engines and the library anew, under the sanitizers.
UNIT_SOURCES := $(wildcard ldisc/proto/*.c ldisc/proto/*/*.c) $(LIBRARY_SOURCES) \
	selftests/common/wiretext.c $(filter-out %_test.c,$(wildcard selftests/unit/*.c))

build/obj/sanitized/unit.a: $(patsubst %.c,build/obj/sanitized/%.o,$(UNIT_SOURCES))
	rm -f $@
	$(AR) rcs $@ $^

build/obj/sanitized/%.o: %.c Makefile | build/obj/.checked
	@mkdir -p $(@D)
	$(CC) $(PROJECT_FLAGS) $(TEST_FLAGS) $(SANITIZE) $(CFLAGS) -MMD -MP -c -o $@ $<

build/selftests/unit/%: build/obj/sanitized/selftests/unit/%.o build/obj/sanitized/unit.a
	@mkdir -p $(@D)
	$(LINK) $(SANITIZE) $(LIBRARY_LIBS) $(call packages,--libs,cmocka)

include $(wildcard selftests/*/rules.mk selftests/*/*/rules.mk)
