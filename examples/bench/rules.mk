# make -C examples bench    times the tools, and writes tables and plots to out/bench
#
# It needs GNU time. Give paths in full, or as seen from examples/.
#
#   GRAMMAR, LEXICON   the grammar, and its lexicon if that is kept apart
#   SENTENCES          one to a line
#   LONG_SENTENCES     a second set with long ones among them; by default SENTENCES
#   DATA               the folder that MDYCK_DATA names for the tests: adds the wider suite, and
#                      makes Alpino's files the defaults of the four above
#   BASELINE           a folder with the executables of another version, to time them too
#   RUSTOMATA          rustomata's executable, to time it too
#   DISCODOP           disco-dop's executable, to time it too
#   DISCODOP_MODEL     what `discodop runexp` made of the treebank behind GRAMMAR; by default it
#                      is made from DATA, with bench/discodop.prm
#   RUNS, PEER_RUNS    how many runs a median is taken of; 3 by default
#   SECTIONS           some of: compile peers long threads ranks chart stages scale copy cliff
#                      hard sums training trained suite surprisal lattices

BENCH := $(OUT)/bench

ifdef DATA
ifndef GRAMMAR
GRAMMAR := $(DATA)/alpino/alpino.rules
LEXICON ?= $(DATA)/alpino/tags.lex
SENTENCES ?= $(DATA)/alpino/test30.tags
LONG_SENTENCES ?= $(DATA)/alpino/test.tags
DISCODOP_MODEL ?= $(if $(DISCODOP),$(BENCH)/discodop/model)
endif
endif

ifndef GRAMMAR
GRAMMAR := grammars/english.mcfg
SENTENCES ?= grammars/english.txt
endif

bench_flag = $(if $($(2)),--$(1) '$($(2))')

.PHONY: bench
bench: $(BIN)/examples/bench $(TOOLS) $(DISCODOP_MODEL)
	$(strip $< --out $(BENCH) \
	    $(call bench_flag,grammar,GRAMMAR) $(call bench_flag,lexicon,LEXICON) \
	    $(call bench_flag,sentences,SENTENCES) $(call bench_flag,long-sentences,LONG_SENTENCES) \
	    $(call bench_flag,data,DATA) $(call bench_flag,baseline,BASELINE) \
	    $(call bench_flag,rustomata,RUSTOMATA) \
	    $(call bench_flag,discodop,DISCODOP) $(call bench_flag,discodop-model,DISCODOP_MODEL) \
	    $(call bench_flag,runs,RUNS) $(call bench_flag,peer-runs,PEER_RUNS) $(SECTIONS))

$(BENCH)/discodop/model: bench/discodop.prm
	rm -rf $(@D)
	mkdir -p $(@D)
	ln -s $(abspath $(DATA))/alpino $(@D)/alpino
	cp $< $(@D)/training.prm
	cd $(@D) && $(abspath $(DISCODOP)) runexp training.prm
	mv $(@D)/training $@
