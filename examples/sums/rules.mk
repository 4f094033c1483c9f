# make -C examples calibration PARSER=parser.bin GOLD=test.export
#     prints how often the trained parser's brackets of a given confidence are right

SUMS_OUT := $(OUT)/sums

.PHONY: calibration

calibration: $(BIN)/cs-parse $(BIN)/tree-convert
	@test -n "$(PARSER)" -a -n "$(GOLD)" || { echo "give PARSER and GOLD" >&2; exit 2; }
	mkdir -p $(SUMS_OUT)
	tree-convert $(GOLD) --to discbracket -o $(SUMS_OUT)/gold.discbracket
	tree-convert $(GOLD) --to tokens | cs-parse $(PARSER) --format jsonl --confidence -o $(SUMS_OUT)/parses.jsonl
	sums/calibration.py $(SUMS_OUT)/gold.discbracket $(SUMS_OUT)/parses.jsonl
