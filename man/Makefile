# make -C man            writes each tool's page anew, from the tool's own flags
# make -C man install    installs the pages, and completions for bash, zsh and fish, under PREFIX

PREFIX ?= $(HOME)/.local
# Not every shell expands the tilde in PREFIX=~/folder.
SHARE := $(DESTDIR)$(if $(filter ~/%,$(PREFIX)),$(HOME)$(PREFIX:~%=%),$(PREFIX))/share
TOOLS := $(basename $(notdir $(wildcard ../bins/*.rs)))
TARGET := $(abspath $(or $(CARGO_TARGET_DIR),../target))
BIN := $(TARGET)/debug
INSTALLED := $(shell command -v cs-parse)

.PHONY: pages install tools

pages: tools
	set -e; for tool in $(TOOLS); do "$(BIN)/$$tool" --generate-manual > $$tool.1; done

tools:
	cargo build --locked --bins --target-dir "$(TARGET)"

# The installed tools describe themselves. Without them, those of this checkout do.
install: $(if $(INSTALLED),,tools)
	mkdir -p "$(SHARE)/man/man1" "$(SHARE)/bash-completion/completions" \
	    "$(SHARE)/zsh/site-functions" "$(SHARE)/fish/vendor_completions.d"
	set -e; PATH="$$PATH:$(BIN)"; for tool in $(TOOLS); do \
	    $$tool --generate-manual > "$(SHARE)/man/man1/$$tool.1"; \
	    $$tool --generate-completions bash > "$(SHARE)/bash-completion/completions/$$tool"; \
	    $$tool --generate-completions zsh > "$(SHARE)/zsh/site-functions/_$$tool"; \
	    $$tool --generate-completions fish > "$(SHARE)/fish/vendor_completions.d/$$tool.fish"; \
	done
