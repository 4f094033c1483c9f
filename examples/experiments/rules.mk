# make -C examples experiments    repeats the papers' experiments, and writes out/experiments/results.md
#
# It works with -j, though the times are then those of a busy machine. Give paths in full, or as
# seen from examples/.
#
#   TREEBANK           files of trees, or a folder of XML; by default a model-labelled toy
#
# For the 2019 paper's cross-validation (table 1, figure 4) and its grid (table 2):
#
#   FOLD_LENGTH        the most tokens of a sentence in folds 2 to 10; 30
#   FOLD_SENTENCES     how many sentences of each of them are parsed; all
#   GRID_LENGTH        the same for fold 1, on which the grid is run; 20
#   GRID_SENTENCES     all
#   GRID_BEAMS         20 50 100 200 500 1000
#   GRID_CANDIDATES    100 1000 10000 100000
#
# For the thesis's comparisons (section 6.3):
#
#   THESIS_LENGTH      the most tokens of a tree, in training and in test; 15
#   THESIS_SENTENCES   how many sentences are parsed; 200
#   THESIS_SIZES       the most training trees; 250 500 750 1000 1250 1500
#   THESIS_SIZE        that for the other comparisons; 500
#   THESIS_BEAMS       10 100 1000 10000
#   THESIS_BUDGET      the --budget of a sentence, in place of the thesis's 15 seconds; 25000000

ifndef TREEBANK
TREEBANK := experiments/treebank.export
THESIS_SIZES ?= 15 30 45 60 75 90
THESIS_SIZE ?= 60
TREEBANK_NOTE := Its trees are model-labelled, and too few for the figures to mean anything.
endif

FOLD_LENGTH ?= 30
GRID_LENGTH ?= 20
GRID_BEAMS ?= 20 50 100 200 500 1000
GRID_CANDIDATES ?= 100 1000 10000 100000
THESIS_LENGTH ?= 15
THESIS_SENTENCES ?= 200
THESIS_SIZES ?= 250 500 750 1000 1250 1500
THESIS_SIZE ?= 500
THESIS_BEAMS ?= 10 100 1000 10000
THESIS_BUDGET ?= 25000000

EXPERIMENTS := $(OUT)/experiments
LAB := $(EXPERIMENTS)/work
EXPERIMENT_SECTIONS := folds grid beams generators filters sizes

# A run is named by its settings, and leaves NAME.parses, NAME.stats, NAME.cpu and NAME.scores.
runs_folds := $(foreach parser,published exact,$(addprefix $(parser)-,2 3 4 5 6 7 8 9 10))
runs_grid := $(foreach beam,$(GRID_BEAMS),$(addprefix $(beam)-,$(GRID_CANDIDATES))) exact
runs_beams := $(THESIS_BEAMS)
runs_generators := finite push-down
runs_filters := plain useful
runs_sizes := $(THESIS_SIZES)
runs = $(addprefix $(LAB)/$(1)/,$(runs_$(1)))

.PHONY: experiments
experiments: $(EXPERIMENTS)/results.md
	@cat $<

$(EXPERIMENTS)/results.md: $(EXPERIMENT_SECTIONS:%=$(EXPERIMENTS)/%.md)
	{ printf '# Experiments\n\nTreebank: %s. %s\n\n' '$(TREEBANK)' '$(TREEBANK_NOTE)'; cat $^; } > $@

define experiment_section
$(EXPERIMENTS)/$(1).md: $(BIN)/examples/experiments $(addsuffix .scores,$(call runs,$(1))) $(LAB)/runs_$(1).setting
	$$< $(1) --out $(EXPERIMENTS) $(call runs,$(1)) > $$@
endef
$(foreach section,$(EXPERIMENT_SECTIONS),$(eval $(call experiment_section,$(section))))

# NAME.setting holds a variable's value, and is touched only when that changes.
$(LAB)/%.setting: always
	@mkdir -p $(addprefix $(LAB)/,$(EXPERIMENT_SECTIONS))
	@echo '$($*)' | cmp -s - $@ || echo '$($*)' > $@

.PRECIOUS: $(addprefix $(LAB)/,%.setting %.gold %.tagged fold-%.gold fold-%.bin size-%.bin)

## Trees and grammars

$(LAB)/trees.export: $(TREEBANK) $(LAB)/TREEBANK.setting $(BIN)/tree-convert
	tree-convert $(TREEBANK) --punctuation move --to export -o $@

$(LAB)/fold-%.bin: $(LAB)/trees.export $(BIN)/mcfg-induce $(BIN)/cs-extract
	mcfg-induce $< --except-fold $*/10 --horizontal 2 --vertical 1 --words plain | cs-extract -o $@

# $(call select_gold,FOLD,LENGTH,SENTENCES)
select_gold = tree-convert $< --fold $(1)/10 --max-length $(2) -o $@.all && \
    tree-convert $@.all --range 1-$(3) -o $@ && rm $@.all

$(LAB)/fold-%.gold: $(LAB)/trees.export $(LAB)/FOLD_LENGTH.setting $(LAB)/FOLD_SENTENCES.setting
	$(call select_gold,$*,$(FOLD_LENGTH),$(FOLD_SENTENCES))

$(LAB)/grid.gold: $(LAB)/trees.export $(LAB)/GRID_LENGTH.setting $(LAB)/GRID_SENTENCES.setting
	$(call select_gold,1,$(GRID_LENGTH),$(GRID_SENTENCES))

$(LAB)/thesis.gold: $(LAB)/trees.export $(LAB)/THESIS_LENGTH.setting $(LAB)/THESIS_SENTENCES.setting
	$(call select_gold,10,$(THESIS_LENGTH),$(THESIS_SENTENCES))

$(LAB)/thesis.training: $(LAB)/trees.export $(LAB)/THESIS_LENGTH.setting
	tree-convert $< --except-fold 10/10 --max-length $(THESIS_LENGTH) -o $@

$(LAB)/size-%.bin: $(LAB)/thesis.training $(BIN)/mcfg-induce $(BIN)/cs-extract
	mcfg-induce $< --range 1-$* --no-binarise --vertical 1 --words plain | cs-extract -o $@

$(LAB)/%.tagged: $(LAB)/%.gold
	tree-convert $< --to wordpos -o $@

## Runs

RUN_TOOLS := $(BIN)/cs-parse $(BIN)/tree-eval
run_name = $(basename $@)

# $(call run,FLAGS), in a rule whose first prerequisites are a representation and sentences.
define run
{ TIMEFORMAT='%3U %3S'; time cs-parse $< $(word 2,$^) --tags -j 1 --format jsonl $(1) \
    --stats $(run_name).stats -o $(run_name).parses 2>&3; } 3>&2 2> $(run_name).cpu
tree-eval $(basename $(word 2,$^)).gold $(run_name).parses --json -o $@
endef

$(LAB)/folds/exact-%.scores: $(LAB)/fold-%.bin $(LAB)/fold-%.tagged $(RUN_TOOLS)
	$(call run,--fallback)

$(LAB)/folds/published-%.scores: $(LAB)/fold-%.bin $(LAB)/fold-%.tagged $(RUN_TOOLS)
	$(call run,--fallback --parser published --beam 200 --candidates 10000)

$(LAB)/grid/%.scores: $(LAB)/fold-1.bin $(LAB)/grid.tagged $(RUN_TOOLS)
	$(call run,--fallback --parser published --beam $(subst -, --candidates ,$*))

$(LAB)/grid/exact.scores: $(LAB)/fold-1.bin $(LAB)/grid.tagged $(RUN_TOOLS)
	$(call run,--fallback)

THESIS_INPUT := $(LAB)/thesis.tagged $(RUN_TOOLS) $(LAB)/THESIS_BUDGET.setting
THESIS_GRAMMAR := $(LAB)/size-$(THESIS_SIZE).bin $(THESIS_INPUT) $(LAB)/THESIS_SIZE.setting
THESIS_PARSER := --parser published --budget $(THESIS_BUDGET) --enumerator a-star

$(LAB)/beams/%.scores: $(THESIS_GRAMMAR)
	$(call run,$(THESIS_PARSER) --generator push-down --beam $*)

$(LAB)/generators/%.scores: $(THESIS_GRAMMAR)
	$(call run,$(THESIS_PARSER) --generator $* --beam 1000)

$(LAB)/filters/%.scores: $(THESIS_GRAMMAR) $(BIN)/filter-fsa $(BIN)/intersect
	filter-fsa $< $(word 2,$^) --tags --filter $* --stats $(run_name).filter | \
	    intersect $< --generator push-down --stats $(run_name).product > /dev/null
	$(call run,$(THESIS_PARSER) --generator push-down --beam 1000 --filter $*)

$(LAB)/sizes/%.scores: $(LAB)/size-%.bin $(THESIS_INPUT)
	$(call run,$(THESIS_PARSER) --generator push-down --beam 1000)
