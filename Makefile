PYTHON ?= python3
BIN := .venv/bin
SOURCE := mfsl grammar compiler runtime
# A strict editable install links each file, so it must be made again when a folder gains or loses one.
FOLDERS := $(shell find $(SOURCE) -type d ! -name __pycache__)
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --config-settings editable_mode=strict

.PHONY: demo test lint bench

demo: .venv/installed
	$(BIN)/mfsl run examples/zinc.mfs --variant cpx-sa

test: .venv/installed-dev
	$(BIN)/python -m pytest --quiet --numprocesses auto --maxprocesses 4

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy $(SOURCE)

bench: .venv/installed-bench
	$(BIN)/python benchmarks/run.py rival $(CASES)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml $(FOLDERS) | $(BIN)/python
	$(INSTALL) --editable .
	@touch $@

.venv/installed-%: pyproject.toml $(FOLDERS) | $(BIN)/python
	$(INSTALL) --editable '.[$*]'
	@touch $@
