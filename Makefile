PYTHON ?= python3
BIN := .venv/bin

.PHONY: example test test-slow test-browser test-lowest fuzz lint bench peers compare-owl

example: .venv/installed
	$(BIN)/rdfprob query examples/quickstart/data.ttl -f examples/quickstart/query.rq --format table

test: .venv/installed-test
	$(BIN)/python -m pytest -q -n auto --dist worksteal -m "not slow"

test-slow: .venv/installed-test
	$(BIN)/python -m pytest -q -n auto --dist worksteal -m slow

# The query page, in the Chromium on PATH. No other target collects these tests.
test-browser: .venv/installed-test .venv/installed-browser
	command -v chromium >/dev/null || \
	  { apt-get update -qq && apt-get install -qq --no-install-recommends chromium fonts-dejavu-core; }
	$(BIN)/python -m pytest -q tests/browser

# The tests again, with the oldest releases that pyproject.toml allows.
test-lowest: .venv/lowest/installed
	.venv/lowest/bin/python -m pytest -q -n auto --dist worksteal -m "not slow"

# OPTIONS='--seed 2 --runs 100000' searches further.
fuzz: .venv/installed-test .venv/installed-fuzz
	$(BIN)/python -m tests.fuzz --seed 1 --runs 1000 $(OPTIONS)

lint: .venv/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# WORKLOADS picks rows by name. LUBM and NL27K name the folders of those data sets.
bench: .venv/bench/installed
	$(BIN)/python -m benchmarks.run --peer-python .venv/bench/bin/python \
	  $(if $(LUBM),--lubm '$(LUBM)') $(if $(NL27K),--nl27k '$(NL27K)') $(OPTIONS) $(WORKLOADS)

# HermiT is a jar inside owlready2, and its driver is compiled on each run.
peers: .venv/installed-peers
	command -v javac >/dev/null || \
	  { apt-get update -qq && apt-get install -qq --no-install-recommends default-jdk-headless; }

compare-owl: peers
	$(BIN)/python -m benchmarks.owl.generated $(OPTIONS)
	$(BIN)/python -m benchmarks.alignments.generated

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --upgrade 'pip>=25.1'
	$(BIN)/python -m pip install --quiet --editable '.[all]'
	touch $@

# The peers stay out of rdfprob's environment: aspmc brings a backport of dataclasses and more.
.venv/bench/installed: .venv/installed
	$(PYTHON) -m venv .venv/bench
	$(BIN)/python -m pip --python .venv/bench/bin/python install --quiet --group bench
	touch $@

.venv/lowest/installed: .venv/installed
	$(PYTHON) -m venv --clear .venv/lowest
	$(BIN)/python .ci/lowest.py >.venv/lowest/constraints.txt
	$(BIN)/python -m pip --python .venv/lowest/bin/python install --quiet \
	  --constraint .venv/lowest/constraints.txt --editable '.[all]' --group test
	touch $@

.venv/installed-%: .venv/installed
	$(BIN)/python -m pip install --quiet --group $*
	touch $@
