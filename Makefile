# Each target makes the virtual environment that it needs.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
LINT := $(VENV)/lint
VFCTUI_DATA ?= data

.PHONY: run test lint examples data

run: $(VENV)/installed-app
	@$(BIN)/vfctui demo

# Tests against the wall clock run after the others, so that they have the cores to themselves.
test: $(VENV)/installed-test
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist loadfile -m "not realtime"
	$(BIN)/pytest -q -n 2 --dist loadfile -m realtime

# In an environment of its own, since the older numpy that "run" installs has other type hints.
lint:
	@$(MAKE) --no-print-directory VENV=$(LINT) $(LINT)/installed-lint
	$(LINT)/bin/ruff check .
	$(LINT)/bin/ruff format --check .
	$(LINT)/bin/mypy --strict vfctui
	$(LINT)/bin/mypy --strict --platform win32 --cache-dir .mypy_cache/win32 vfctui
	$(LINT)/bin/mypy --strict --platform darwin --cache-dir .mypy_cache/darwin vfctui
	$(LINT)/bin/lint-imports

examples: $(VENV)/installed-app
	$(BIN)/python examples/regenerate.py

data:
	$(PYTHON) benchmarks/fetch_data.py "$(VFCTUI_DATA)" $(if $(SERVER),--server "$(SERVER)")

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "vfctui needs Python 3.11 or later: try make PYTHON=python3.11")'
	@$(PYTHON) -m venv $(VENV) || { rm -f $@; exit 1; }

# From 2.4, numpy's wheels die on a Core 2 or a default KVM guest. 2.3 has none for Python 3.15.
$(VENV)/installed-app: ALSO := "numpy<2.4; platform_machine == 'x86_64' and python_version < '3.15'"

$(VENV)/installed-%: pyproject.toml | $(BIN)/python
	@echo "Installing into $(VENV) ..." >&2
	@$(BIN)/python -m pip install --quiet --editable ".$(if $(filter-out app,$*),[$*])" $(ALSO) >&2
	@touch $@
