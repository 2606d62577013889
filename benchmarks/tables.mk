# One target for each table of the manual. Run them on an idle Linux machine.
# The runs are kept in build/benchmarks, and are not repeated until that folder is deleted.

STUDIES := build/benchmarks
MEASURE := WINDCABLE_NUMBA=0 OPENBLAS_NUM_THREADS=1
RUN := $(MEASURE) $(BIN)/python benchmarks/run.py
PAPER := $(MEASURE) $(BIN)/windcable compare sample_data/irregular-27/study.toml --runs 10 \
	--set electrical.size_for=mean --set electrical.max_feeders=8

FARMS_mixed := 60
FARMS_shaped := 60
FARMS_survey := 3
FARMS_crowded := 100
FARMS_roomy := 3

.PHONY: bench-mixed bench-shaped bench-survey bench-crowded bench-steady bench-sites bench-scaling \
	bench-paper-methods bench-paper-variants

$(STUDIES)/sites: | $(READY)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check optiwindnet==0.3.2
	$(BIN)/python benchmarks/build.py sites $@

$(STUDIES)/%: | $(READY)
	$(BIN)/python benchmarks/build.py $* $@ --farms $(FARMS_$*)

# The long runs come first, to know the best cost of each farm.
bench-mixed: | $(STUDIES)/mixed
	$(RUN) $| --seeds 1 --time-limit 30 $(RUN_ARGS) >/dev/null
	$(RUN) $| --seeds 2 --time-limit 8 $(RUN_ARGS)

bench-shaped: | $(STUDIES)/shaped
	$(RUN) $| --seeds 2 --time-limit 15 $(RUN_ARGS)

bench-survey: | $(STUDIES)/survey
	$(RUN) $| --seeds 2 --time-limit 30 $(RUN_ARGS)

bench-crowded: | $(STUDIES)/crowded
	$(RUN) $| --seeds 2 --time-limit 3 $(RUN_ARGS)

bench-steady: | $(STUDIES)/roomy
	$(RUN) $| --seeds 4 --time-limit 15 $(RUN_ARGS)

bench-sites: | $(STUDIES)/sites
	$(RUN) $| --seeds 3 --time-limit 30 --only today.toml --bound $(RUN_ARGS)
	$(RUN) $| --seeds 3 --time-limit 20 --only length.toml ring-length.toml --rival $(RUN_ARGS)

bench-scaling: $(READY)
	$(MEASURE) $(BIN)/python benchmarks/scaling.py --time-limit 120

bench-paper-methods: $(READY)
	$(PAPER) --methods issa,issa-ri,ssa,pso,ba,apso,iba,hybrid

bench-paper-variants: $(READY)
	$(PAPER) --variants
