# `make help` lists the targets. BUILD=dir keeps several builds apart.
BUILD ?= build
CFLAGS ?= -O2 -g
PACKAGES := liburcu-qsbr libconfig liblzf

# Contraction is off so that a flight repeats bit for bit; frame pointers keep perf's stacks whole.
WARNINGS := -Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wvla
LANGUAGE = -std=c11 -D_GNU_SOURCE -I. -Isrc -Iinclude $(shell pkg-config --cflags $(PACKAGES))
ALL_CFLAGS = $(LANGUAGE) $(WARNINGS) -pthread -ffp-contract=off -fno-math-errno \
	-fno-omit-frame-pointer $(CFLAGS)
# Symbols bind at start-up: lazy binding would run the loader in a real-time thread.
ALL_LDFLAGS = -pthread -Wl,-z,now $(CFLAGS) $(LDFLAGS)
LIBS = $(shell pkg-config --libs $(PACKAGES)) -lm

objects = $(patsubst %.c,$(BUILD)/obj/%.o,$(1))
CLI_SOURCES := $(wildcard src/cli/*.c)
LIB_SOURCES := $(filter-out $(CLI_SOURCES),$(wildcard rt/*.c src/*/*.c))
TEST_SOURCES := $(wildcard tests/*/test_*.c)
BENCH_SOURCES := $(wildcard perf/bench_*.c)
SUPPORT_SOURCES := $(wildcard tests/support/*.c)
PERF_SOURCES := $(filter-out $(BENCH_SOURCES),$(wildcard perf/*.c))
TESTS := $(patsubst %.c,$(BUILD)/%,$(TEST_SOURCES))
BENCHES := $(patsubst %.c,$(BUILD)/%,$(BENCH_SOURCES))

.PHONY: all clean
.SECONDARY:

all: $(BUILD)/horus ## build the program and the library

$(BUILD)/obj/%.o: %.c
	@mkdir -p $(@D)
	@echo "  CC  $<"
	@$(CC) $(ALL_CFLAGS) -MMD -MP -c $< -o $@

$(BUILD)/libhorus.a: $(call objects,$(LIB_SOURCES))
$(BUILD)/libsupport.a: $(call objects,$(SUPPORT_SOURCES))
$(BUILD)/libperf.a: $(call objects,$(PERF_SOURCES))
$(BUILD)/%.a:
	@mkdir -p $(@D)
	@rm -f $@
	@$(AR) qcs $@ $^

$(BUILD)/horus: $(call objects,$(CLI_SOURCES)) $(BUILD)/libhorus.a
	@echo "  LD  $@"
	@$(CC) $(ALL_LDFLAGS) $^ $(LIBS) -o $@

$(BUILD)/tests/%: $(BUILD)/obj/tests/%.o $(BUILD)/libsupport.a $(BUILD)/libhorus.a
	@mkdir -p $(@D)
	@$(CC) $(ALL_LDFLAGS) $^ $(LIBS) -lcmocka -o $@

$(BUILD)/perf/%: $(BUILD)/obj/perf/%.o $(BUILD)/libperf.a $(BUILD)/libsupport.a $(BUILD)/libhorus.a
	@mkdir -p $(@D)
	@$(CC) $(ALL_LDFLAGS) $^ $(LIBS) -o $@

clean: ## remove what was built
	rm -rf $(BUILD)

-include $(wildcard $(BUILD)/obj/*/*.d $(BUILD)/obj/*/*/*.d)
