PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint docs install-test interop browser-test bench

run: .venv/.installed
	@$(BIN)/isem serve $(ARGS)

test: .venv/.installed-dev
	$(BIN)/pytest -n 2 $(ARGS)

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy

docs: .venv/.installed
	$(BIN)/python -m isem_emulator.tools.generating
	$(BIN)/python -m isem_emulator.cli.reference

install-test: .venv/.installed-dev
	$(BIN)/pytest -n 2 tests/installation.py

interop: .venv/.installed-dev
	interop/run

browser-test: .venv/.installed-dev
	tests/server/console/run

bench: .venv/.installed-dev
	benchmarks/run $(ARGS)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: setup.cfg | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@

.venv/.installed-dev: setup.cfg | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	@touch $@ .venv/.installed
