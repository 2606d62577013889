PYTHON ?= python3
# How many tests run at once. With 0 they run in pytest's own process, where a debugger works.
JOBS ?= auto
BIN := .venv/bin
READY := .venv/.ready
OLDEST := build/oldest
PACKER := build/packer
PYTEST := -m pytest -ra --numprocesses $(JOBS) --dist worksteal

# These test the front ends, and so need QGIS or packages that QGIS never loads.
FRONT_END_TESTS := tests/qgis tests/cli tests/gis tests/promises tests/test_tutorial.py tests/test_generated.py
# These run whole searches.
SLOW_TESTS := tests/search tests/bound tests/comparing tests/revision tests/test_engine.py tests/test_samples.py \
	tests/routing/test_priced_sites.py

.PHONY: demo demo-paper test test-fast test-oldest generate plugin scan lint

demo: FARM := made-up-48
demo-paper: FARM := irregular-27
# The paper's search, and its limit of eight feeders, which holds only for cables sized for mean output.
demo-paper: OPTIONS := --method issa --set electrical.size_for=mean --set electrical.max_feeders=8
demo demo-paper: $(READY)
	@mkdir -p out
	$(BIN)/windcable optimize sample_data/$(FARM)/study.toml -o out/$(FARM).gpkg --report out/$(FARM).html $(OPTIONS)
	@echo
	@echo "Layers: out/$(FARM).gpkg (open it in QGIS)"
	@echo "Report: out/$(FARM).html (open it in a browser)"

test: $(READY)
	$(BIN)/python $(PYTEST) $(PYTEST_ARGS)

test-fast: $(READY)
	WINDCABLE_NUMBA=0 $(BIN)/python $(PYTEST) $(addprefix --ignore=,$(FRONT_END_TESTS) $(SLOW_TESTS)) $(PYTEST_ARGS)

# The code that QGIS runs, on the oldest libraries that pyproject.toml allows, and without numba.
test-oldest: $(OLDEST)/.ready
	$(OLDEST)/bin/python $(PYTEST) $(addprefix --ignore=,$(FRONT_END_TESTS)) $(PYTEST_ARGS)

generate: $(READY)
	$(BIN)/python tools/generate.py

plugin: $(PACKER)/.ready
	$(PACKER)/bin/python tools/build_plugin.py dist/windcable_qgis.zip

# The QGIS plugin repository refuses a ZIP on Bandit's findings.
scan: plugin $(READY)
	rm -rf build/scan && $(BIN)/python -m zipfile -e dist/windcable_qgis.zip build/scan
	$(BIN)/bandit --quiet --recursive build/scan

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	@# The benchmarks import the core as `windcable`, and mypy cannot follow an editable install to it.
	@mkdir -p .venv/names && ln -sfn ../../core .venv/names/windcable
	MYPYPATH=.venv/names $(BIN)/mypy

$(READY): pyproject.toml
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("windcable needs Python 3.11 or newer. Name one, as in: make PYTHON=python3.12")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[dev]'
	@touch $@

# Building the ZIP takes one small package, so a user of QGIS need not wait for the developers' tools.
$(PACKER)/.ready:
	$(PYTHON) -m venv $(PACKER)
	$(PACKER)/bin/python -m pip install --quiet --disable-pip-version-check 'markdown-it-py>=3'
	@touch $@

# These old releases have wheels for Python 3.11 at the latest.
$(OLDEST)/.ready: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.version_info[:2] == (3, 11) or sys.exit("The oldest libraries need Python 3.11. Name it, as in: make PYTHON=python3.11")'
	test -x $(OLDEST)/bin/pip || $(PYTHON) -m venv $(OLDEST)
	$(OLDEST)/bin/python -m pip install --quiet --disable-pip-version-check --editable '.[test]' \
		'numpy==1.24.*' 'scipy==1.10.*' 'shapely==2.0.*' 'networkx==2.8.*'
	@touch $@

include benchmarks/tables.mk
