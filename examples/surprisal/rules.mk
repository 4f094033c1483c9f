# make -C examples surprisal    plots each word's surprisal in a subject and an object relative
#                               clause, in out/surprisal/surprisal.svg

SURPRISAL_OUT := $(OUT)/surprisal

.PHONY: surprisal

surprisal: $(SURPRISAL_OUT)/surprisal.svg

$(SURPRISAL_OUT)/relatives.bin: surprisal/relatives.mcfg $(BIN)/mcfg-normalise $(BIN)/cs-extract
	mkdir -p $(@D)
	mcfg-normalise $< | cs-extract -o $@

$(SURPRISAL_OUT)/surprisal.jsonl: $(SURPRISAL_OUT)/relatives.bin surprisal/sentences.tsv $(BIN)/cs-weigh
	cs-weigh $< surprisal/sentences.tsv --prefix --ids -o $@

$(SURPRISAL_OUT)/surprisal.svg: $(SURPRISAL_OUT)/surprisal.jsonl $(BIN)/examples/surprisal
	$(BIN)/examples/surprisal surprisal/sentences.tsv $@ < $<
