PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed
STUDIES := optimal-costs random-lines rivals

.PHONY: book test pdf lint bench $(STUDIES)

book: $(INSTALLED)
	$(BIN)/basestock reproduce

test: $(INSTALLED)
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist worksteal

pdf: $(INSTALLED)
	$(BIN)/python -m basestock.presentation.publishing pdf

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: $(INSTALLED)-bench
	$(BIN)/python -m benchmarks

$(STUDIES): $(INSTALLED)
	$(BIN)/basestock study $@

$(INSTALLED): requirements.txt pyproject.toml
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -r requirements.txt
	touch $@

# With the pins, so that a peer cannot move the versions that the book was built with.
$(INSTALLED)-bench: $(INSTALLED)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -r requirements.txt -e ".[bench]"
	touch $@
