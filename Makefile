# Each target installs what it needs into .venv. Choose the interpreter with `make PYTHON=python3.13`.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint bench pictures

demo: .venv/has-base
	$(BIN)/robustloc compare models/united_states.toml
	@mkdir -p out
	$(BIN)/robustloc report models/united_states.toml -o out/report.html

test: .venv/has-test
	$(BIN)/python -m pytest -q -n 2

lint: .venv/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# `make bench TSPLIB=FOLDER` places several facilities on that folder's .tsp files, and not on the shipped cities.
bench: .venv/has-bench
	$(BIN)/python benchmarks/peers.py
	$(BIN)/python benchmarks/scaling.py
	$(BIN)/python benchmarks/analyses.py
	$(BIN)/python benchmarks/decisions.py
	$(BIN)/python benchmarks/networks.py $(TSPLIB)
	$(BIN)/python benchmarks/crossover.py

pictures: .venv/has-base
	$(BIN)/python docs/images/draw.py

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/has-%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".$(if $(filter base,$*),,[$*])"
	@touch $@
