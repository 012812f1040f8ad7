PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
READY := $(VENV)/.installed

.PHONY: demo test test-cluster golden lint bench validate

$(READY): pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e ".[dev,cluster]"
	touch $@

demo: $(READY)
	$(BIN)/simsuite simfluve sample_inputs/simfluve/Simflu6_input.csv --estimate-ve --plots -o results/demo/simfluve

test: $(READY)
	$(BIN)/python -m pytest -q -n auto --maxprocesses 4

golden: $(READY)
	$(BIN)/python -m scripts.refresh_golden

# As root, with Debian's iproute2, munge, slurmctld, slurmd and slurm-client.
test-cluster: $(READY)
	SIMSUITE_TEST_CLUSTER=1 unshare --net $(BIN)/python -m pytest -q tests/cluster

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(READY)
	$(BIN)/python -m scripts.bench $(BENCH)

validate: $(READY)
	$(BIN)/python -m scripts.validate_simcolep
