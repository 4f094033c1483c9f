# make -C examples calibration PARSER=parser.bin GOLD=test.export
#     prints how often the trained parser's brackets of a given posterior are right

SUMS_OUT := $(OUT)/sums

.PHONY: calibration

calibration: $(BIN)/cs-weigh $(BIN)/tree-convert
	@test -n "$(PARSER)" -a -n "$(GOLD)" || { echo "give PARSER and GOLD" >&2; exit 2; }
	mkdir -p $(SUMS_OUT)
	tree-convert $(GOLD) --to discbracket -o $(SUMS_OUT)/gold.discbracket
	tree-convert $(GOLD) --to tokens | cs-weigh $(PARSER) --posteriors --margin 8 -o $(SUMS_OUT)/weighed.jsonl
	sums/calibration.py $(SUMS_OUT)/gold.discbracket $(SUMS_OUT)/weighed.jsonl
