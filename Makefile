PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed
JOBS := book test browser pdf lint bench
# Any other goal is the name of a stored study. `basestock study --help` lists them.
STUDIES := $(filter-out $(JOBS) .venv/%,$(MAKECMDGOALS))
PYTEST := $(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist worksteal

.PHONY: $(JOBS) $(STUDIES)

book: $(INSTALLED)
	$(BIN)/basestock reproduce

test: $(INSTALLED)
	$(PYTEST) --ignore tests/browser

browser: $(INSTALLED)
	BASESTOCK_REQUIRE_BROWSER=1 $(PYTEST) tests/browser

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
