PYTHON ?= python3
BIN := .venv/bin
# Which tests to run, as an expression for `pytest -m`. `make test MARKERS=` runs them all.
MARKERS := not slow

.PHONY: setup run test bench lint

setup: .venv/installed

.venv/installed: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "qnet needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[test]'
	touch $@

run: setup
	$(BIN)/qnet serve --demo $(ARGS)

test: setup
	$(BIN)/pytest --numprocesses 2 --dist loadfile -m "$(MARKERS)" $(ARGS)

bench: setup
	$(BIN)/python -m benchmarks $(ARGS)

lint: setup
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[lint]'
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/djlint templates --check --lint
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python manage.py makemigrations --check --dry-run
