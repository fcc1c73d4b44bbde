PYTHON ?= python3
BIN := .venv/bin

.PHONY: example test lint bench peers compare-owl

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

# HermiT is a jar inside owlready2, and its driver is compiled on each run.
peers: .venv/installed-peers
	command -v javac >/dev/null || \
	  { apt-get update -qq && apt-get install -qq --no-install-recommends default-jdk-headless; }

compare-owl: peers
	$(BIN)/python -m benchmarks.owl.generated $(OPTIONS)

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --upgrade 'pip>=25.1'
	$(BIN)/python -m pip install --quiet --editable '.[all]'
	touch $@

.venv/installed-%: .venv/installed
	$(BIN)/python -m pip install --quiet --group $*
	touch $@
