PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed

.PHONY: install demo test proving lint bench screenshot wheel

install: $(READY)

$(READY): pyproject.toml constraints.txt
	$(PYTHON) -c 'import sys; sys.exit("Boilerhouse needs Python 3.11 or later" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt -e ".[dev]"
	touch $@

demo: $(READY)
	$(BIN)/boilerhouse demo

test: $(READY)
	$(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal

proving: $(READY)
	$(BIN)/python proving/run.py
	$(BIN)/python proving/run.py score advice --seed 2 3

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(READY)
	$(BIN)/python -m benchmarks

wheel: $(READY)
	$(BIN)/python -m pip wheel --quiet --no-deps --wheel-dir dist .

screenshot: $(READY)
	$(BIN)/python -m tests.support.screenshot
