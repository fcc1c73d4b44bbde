PYTHON ?= python3
BIN := .venv/bin

.PHONY: example test lint bench

example: .venv/installed
	$(BIN)/rdfprob query examples/quickstart/data.ttl -f examples/quickstart/query.rq --format table

test: .venv/installed-test
	$(BIN)/python -m pytest -q -n auto --dist worksteal

lint: .venv/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/installed-bench
	$(BIN)/python -m benchmarks.run $(WORKLOADS)

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --upgrade 'pip>=25.1'
	$(BIN)/python -m pip install --quiet --editable '.[all]'
	touch $@

.venv/installed-%: .venv/installed
	$(BIN)/python -m pip install --quiet --group $*
	touch $@
