# make -C examples          builds the tools and parses every example grammar's sentences
# make -C examples clean    removes what was written, which is all in out/
#
# Each folder with a rules.mk adds targets of its own, and describes them there.

SHELL := bash
.SHELLFLAGS := -e -o pipefail -c
.DELETE_ON_ERROR:

ROOT := $(abspath ..)
OUT := out
# The tools are built in BIN, and the programs of the examples in BIN/examples.
BIN := $(abspath $(or $(CARGO_TARGET_DIR),$(ROOT)/target))/release
CARGO := cargo build --release --locked --manifest-path $(ROOT)/Cargo.toml --target-dir $(dir $(BIN))
TOOLS := $(patsubst $(ROOT)/bins/%.rs,$(BIN)/%,$(wildcard $(ROOT)/bins/*.rs))
export PATH := $(BIN):$(PATH)

GRAMMARS := $(basename $(notdir $(wildcard grammars/*.mcfg)))

.PHONY: all tools clean always
.PRECIOUS: $(OUT)/%.bin $(BIN)/examples/%

all: $(GRAMMARS:%=$(OUT)/%.parses)
	@tail -n +1 $^

# Cargo knows best what is out of date, so it is always asked. What depends on a tool is made
# again only if cargo has replaced that tool.
tools:
	$(CARGO)

$(TOOLS): tools ;

$(BIN)/examples/%: always | tools
	$(CARGO) --example $*

$(OUT):
	mkdir -p $@

$(OUT)/%.bin: grammars/%.mcfg $(BIN)/mcfg-normalise $(BIN)/cs-extract | $(OUT)
	mcfg-normalise $< | cs-extract -o $@

$(OUT)/%.parses: $(OUT)/%.bin grammars/%.txt $(BIN)/cs-parse
	cs-parse $< grammars/$*.txt -k 3 -o $@

clean:
	rm -rf $(OUT)

include $(wildcard */rules.mk)
