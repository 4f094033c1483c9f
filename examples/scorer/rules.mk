# make -C examples trained       trains a parser on the toy treebank, and draws what it makes of new sentences
# make -C examples own-scorer    does the same with scorer/count_scorer.py in the network's place

SCORER_OUT := $(OUT)/scorer
SCORER_TREES := experiments/treebank.export

.PHONY: trained own-scorer

all: | trained

trained: $(SCORER_OUT)/parser.bin $(BIN)/cs-parse $(BIN)/tree-draw
	cs-parse $< scorer/sentences.txt --format discbracket | tree-draw

own-scorer: $(SCORER_OUT)/targets.jsonl $(SCORER_OUT)/rep.bin $(BIN)/cs-parse $(BIN)/tree-draw
	python3 scorer/count_scorer.py $< < scorer/sentences.txt \
	  | cs-parse $(SCORER_OUT)/rep.bin --input spans --format discbracket | tree-draw

$(SCORER_OUT):
	mkdir -p $@

$(SCORER_OUT)/parser.bin: $(SCORER_TREES) $(BIN)/span-train | $(SCORER_OUT)
	span-train $< -o $@

$(SCORER_OUT)/rep.bin: $(SCORER_TREES) $(BIN)/span-train $(BIN)/cs-extract | $(SCORER_OUT)
	span-train $< --grammar-only | cs-extract -o $@

$(SCORER_OUT)/targets.jsonl: $(SCORER_TREES) $(BIN)/tree-convert | $(SCORER_OUT)
	tree-convert $< --to spans -o $@
