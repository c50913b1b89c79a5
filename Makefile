# Each target makes the virtual environment that it needs.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: run test lint examples

run: $(VENV)/installed-app
	@$(BIN)/vfctui demo

# Tests against the wall clock run after the others, so that they have the cores to themselves.
test: $(VENV)/installed-test
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist loadfile -m "not realtime"
	$(BIN)/pytest -q -m realtime

lint: $(VENV)/installed-test $(VENV)/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict vfctui
	$(BIN)/lint-imports

examples: $(VENV)/installed-app
	$(BIN)/python examples/regenerate.py

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "vfctui needs Python 3.11 or later: try make PYTHON=python3.11")'
	@$(PYTHON) -m venv $(VENV) || { rm -f $@; exit 1; }

$(VENV)/installed-%: pyproject.toml | $(BIN)/python
	@echo "Installing into $(VENV) ..." >&2
	@$(BIN)/python -m pip install --quiet --editable ".$(if $(filter-out app,$*),[$*])" >&2
	@touch $@
