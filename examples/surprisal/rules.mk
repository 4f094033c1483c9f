# make -C examples surprisal    compiles and trains a Minimalist lexicon, and plots each word of a
#                               subject and an object relative clause, in out/surprisal/:
#                               surprisal.svg and reduction.svg, from the table words.tsv

SURPRISAL_OUT := $(OUT)/surprisal

.PHONY: surprisal

surprisal: $(SURPRISAL_OUT)/surprisal.svg $(SURPRISAL_OUT)/reduction.svg

$(SURPRISAL_OUT)/relatives.jsonl: surprisal/relatives.mg $(BIN)/mcfg-normalise
	mkdir -p $(@D)
	mcfg-normalise $< -o $@

$(SURPRISAL_OUT)/relatives.bin: $(SURPRISAL_OUT)/relatives.jsonl surprisal/corpus.txt $(BIN)/mcfg-train $(BIN)/cs-extract
	mcfg-train $< surprisal/corpus.txt --counts --iterations 1 | cs-extract -o $@

$(SURPRISAL_OUT)/words.tsv: $(SURPRISAL_OUT)/relatives.bin surprisal/stimuli.tsv $(BIN)/cs-weigh
	cs-weigh $< surprisal/stimuli.tsv --ids --prefix --entropy --table -o $@

$(SURPRISAL_OUT)/%.svg: $(SURPRISAL_OUT)/words.tsv $(BIN)/examples/surprisal
	$(BIN)/examples/surprisal $< $* $@
