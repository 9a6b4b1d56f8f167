# Each target installs what it needs into .venv. Choose the interpreter with `make PYTHON=python3.13`.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test test-lowest lint bench pictures

demo: .venv/has-base
	$(BIN)/robustloc compare models/united_states.toml
	@mkdir -p out
	$(BIN)/robustloc report models/united_states.toml -o out/report.html

test: .venv/has-test
	$(BIN)/python -m pytest -q -n 2

# The tests again, in an environment of their own with the lowest version of each dependency that pyproject.toml allows.
test-lowest: build/lowest/ready
	build/lowest/bin/python -m pytest -q -n 2 $(TESTS)

build/lowest/ready: pyproject.toml
	$(PYTHON) -m venv --clear $(@D)
	$(@D)/bin/pip install --quiet --disable-pip-version-check uv
	$(@D)/bin/uv pip install --quiet --python $(@D)/bin/python --resolution lowest-direct --editable ".[test]"
	@touch $@

lint: .venv/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# `make bench TSPLIB=FOLDER` places several facilities on that folder's .tsp files, and not on the shipped cities.
# `make bench HISTORIES=FOLDER` also backtests that folder's histories.
bench: .venv/has-bench
	$(BIN)/python benchmarks/peers.py
	$(BIN)/python benchmarks/scaling.py
	$(BIN)/python benchmarks/analyses.py
	$(BIN)/python benchmarks/decisions.py
	$(BIN)/python benchmarks/networks.py $(TSPLIB)
	$(BIN)/python benchmarks/candidates.py
	$(BIN)/python benchmarks/crossover.py
	$(BIN)/python benchmarks/roads.py
	$(if $(HISTORIES),$(BIN)/python benchmarks/histories.py $(HISTORIES))

pictures: .venv/has-base
	$(BIN)/python docs/images/draw.py

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/has-%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".$(if $(filter base,$*),,[$*])"
	@touch $@
