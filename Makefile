PYTHON ?= python3
# How many tests run at once. With 0 they run in pytest's own process, where a debugger works.
JOBS ?= auto
BIN := .venv/bin
READY := .venv/.ready

.PHONY: demo demo-paper test plugin scan lint

demo: FARM := made-up-48
demo-paper: FARM := irregular-27
demo demo-paper: $(READY)
	@mkdir -p out
	$(BIN)/windcable optimize sample_data/$(FARM)/study.toml -o out/$(FARM).gpkg --report out/$(FARM).html
	@echo
	@echo "Layers: out/$(FARM).gpkg (open it in QGIS)"
	@echo "Report: out/$(FARM).html (open it in a browser)"

test: $(READY)
	$(BIN)/python -m pytest -ra --numprocesses $(JOBS) --dist worksteal $(PYTEST_ARGS)

plugin:
	$(PYTHON) tools/build_plugin.py dist/windcable_qgis.zip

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
