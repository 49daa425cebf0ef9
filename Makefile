PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt

.PHONY: report test test-lowest test-newest lint bench

report: $(VENV)/.installed
	$(BIN)/fleetlife run

test: $(VENV)/.installed-dev
	$(BIN)/python -m compileall -q pipeline
	$(BIN)/pytest -n auto

# In an environment of its own, with the oldest version that pyproject.toml allows of each library.
# Those warn of the newer libraries that they depend on in turn.
LOWEST ?= $(VENV)/lowest
test-lowest: $(VENV)/.installed-dev
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python $(LOWEST)
	$(BIN)/uv pip compile --quiet --python $(LOWEST) --resolution lowest-direct pyproject.toml -o $(LOWEST)/pins.txt
	$(BIN)/uv pip install --quiet --python $(LOWEST) --constraint $(LOWEST)/pins.txt --editable ".[test]"
	$(LOWEST)/bin/python -m pytest -n auto -W ignore::DeprecationWarning -W ignore::PendingDeprecationWarning $(ONLY)

# The same with the newest Python and libraries, whose deprecations fail the tests.
NEWEST ?= $(VENV)/newest
NEWEST_PYTHON ?= 3.13
test-newest: $(VENV)/.installed-dev
	$(BIN)/uv venv --quiet --clear --python $(NEWEST_PYTHON) $(NEWEST)
	$(BIN)/uv pip install --quiet --python $(NEWEST) --editable ".[test]"
	$(NEWEST)/bin/python -m pytest -n auto $(ONLY)

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/.installed-bench
	$(BIN)/python -m benchmarks $(ONLY)

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable .
	touch $@

$(VENV)/.installed-%: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable ".[$*]"
	touch $@
