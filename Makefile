PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
READY := $(VENV)/.installed

.PHONY: demo test test-cluster golden check-install lint bench validate

$(READY): pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e ".[dev,cluster]"
	touch $@

demo: $(READY)
	@echo "The first run of each model compiles it; later ones take about a second."
	$(BIN)/simsuite simfluve sample_inputs/simfluve/Simflu6_input.csv --estimate-ve --report -o results/demo/simfluve
	$(BIN)/simsuite ctm sample_inputs/ctm/parameters.xlsx --regions sample_inputs/ctm/regions.xlsx --observed sample_inputs/ctm/observed.xlsx --report -o results/demo/ctm
	$(BIN)/simsuite communityflu sample_inputs/communityflu/town_plan.xlsx --report -o results/demo/communityflu
	$(BIN)/simsuite flumetapop sample_inputs/flumetapop/lakeside_2026 -n 50 --report -o results/demo/flumetapop
	$(BIN)/simsuite simcolep sample_inputs/simcolep/bangladesh.xml --report -o results/demo/simcolep
	@echo "Open these reports in a browser:"
	@ls results/demo/*/report.html

# All tests run with bounds checking, so that no kernel is compiled twice.
test: $(READY)
	NUMBA_BOUNDSCHECK=1 $(BIN)/python -m pytest -q -n auto --maxprocesses 4

golden: $(READY)
	$(BIN)/python -m scripts.refresh_golden

# As root, with Debian's iproute2, munge, slurmctld, slurmd and slurm-client.
test-cluster: $(READY)
	SIMSUITE_TEST_CLUSTER=1 unshare --net $(BIN)/python -m pytest -q tests/cluster

check-install: $(READY)
	$(BIN)/python -m scripts.check_install

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(READY)
	$(BIN)/python -m scripts.bench $(BENCH)

validate: $(READY)
	$(BIN)/python -m scripts.validate_simcolep
