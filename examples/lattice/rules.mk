# make -C examples lattice    takes a speech lattice through OpenFst's tools, and parses it
#
# The lattice's best path is no sentence of grammars/english.mcfg; the parser finds one that is.

LATTICE_OUT := $(OUT)/lattice

.PHONY: lattice

lattice: $(LATTICE_OUT)/heard.fst $(OUT)/english.bin $(BIN)/cs-parse $(BIN)/cs-weigh
	fstshortestpath $< | fsttopsort | fstprint --acceptor | cs-parse $(OUT)/english.bin --input att
	fstprint --acceptor $< | cs-parse $(OUT)/english.bin --input att -k 3
	fstprint --acceptor $< | cs-weigh $(OUT)/english.bin --input att

$(LATTICE_OUT)/heard.fst: lattice/heard.att lattice/words.txt
	mkdir -p $(@D)
	fstcompile --acceptor --isymbols=lattice/words.txt --keep_isymbols $< \
	  | fstrmepsilon | fstdeterminize | fstminimize > $@
