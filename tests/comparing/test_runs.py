"""The bookkeeping is tested with a scripted search, and the whole with the real one."""

import multiprocessing
import threading
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pytest
from farms import grid, make_study
from windcable import engine
from windcable.comparing import compare_study, ranking
from windcable.control import Control
from windcable.errors import InputError, NoLayoutError
from windcable.model.assess import assess
from windcable.model.costs.cost import Cost
from windcable.model.farm.layout import Layout
from windcable.model.result import Result, Step
from windcable.settings import METHODS

TURBINES = [(0, 0), (900, 100), (1700, -100), (300, 900), (1200, 1100), (3200, 800), (200, 1900)]
FIXED = [(-500, 400), (2400, 1500)]


@pytest.fixture
def script(monkeypatch):
    """Seed s costs 100 + (s - 2)², last improving at iteration 10·s after s seconds."""
    script = SimpleNamespace(calls=[], before=lambda settings: None, converged=lambda seed: True)

    def optimize_study(study, control, threads):
        script.calls.append(SimpleNamespace(study=study, control=control, threads=threads))
        control.progress(0.5, "searching")
        warnings = script.before(study.settings) or ()
        seed = study.settings.seed
        value = 100 + (seed - 2) ** 2
        history = (
            Step("swarm", 0, 0, 500),
            Step("swarm", 10 * seed, seed, value),
            Step("end", 99, 99, value),
        )
        return Result(
            study,
            Layout(study.site.substations_xy, ()),
            (),
            Cost(value),
            (),
            (),
            warnings,
            history=history,
            converged=script.converged(seed),
        )

    monkeypatch.setattr(engine, "optimize_study", optimize_study)
    # The scripted layouts have no cables, so there is nothing to exchange or to price again.
    monkeypatch.setattr(ranking, "exchange_layouts", lambda *given: True)
    monkeypatch.setattr(ranking, "break_evens", lambda ranked, objective: [()] * len(ranked))
    return script


@pytest.fixture(params=["in turn", "executor"])
def executor(request):
    with ThreadPoolExecutor(1) as pool:
        yield pool if request.param == "executor" else None


def names(comparison):
    return [row.name for row in comparison.rows]


def test_a_row_sums_up_its_runs(script, executor):
    shares = []
    control = Control(progress=lambda share, stage: shares.append(share))
    comparison = compare_study(make_study(TURBINES, seed=1, bound=True), ["ssa"], False, 4, control, executor)
    (row,) = comparison.rows
    assert row.objectives == (101, 100, 101, 104)
    assert (row.best, row.mean, row.worst, row.failed_runs) == (100, 101.5, 104, 0)
    assert (row.converged_iteration, row.converged_seconds) == (25, 2.5)
    assert row.best_result.study.settings.seed == 2
    assert {(c.study.settings.method, c.study.settings.bound) for c in script.calls} == {("ssa", False)}
    assert {call.threads for call in script.calls} == {1 if executor else None}
    assert len({id(call.control) for call in script.calls} - {id(control)}) == 4
    assert shares == sorted(shares) and shares[-1] == 1
    assert "`bound` was left out" in comparison.warnings[0]


def test_a_run_that_did_not_converge_is_never_said_to(script):
    script.converged = lambda seed: seed == 1
    (row,) = compare_study(make_study(TURBINES), ["ssa"], False, 3).rows
    assert (row.converged, row.converged_iteration, row.converged_seconds) == (False, 10, 1)
    (row,) = compare_study(make_study(TURBINES), ["ssa"], False, 1).rows
    assert (row.converged, row.converged_iteration, row.converged_seconds) == (False, None, None)


@pytest.mark.parametrize(
    "methods, variants, expected, searches",
    [
        (None, False, list(METHODS), 8),
        ([], True, ["LA1", "LA2", "LA3"], 3),
        ("PSO, issa,pso", False, ["pso", "issa"], 2),
        (["ssa"], True, ["ssa", "LA1", "LA2", "LA3"], 4),
        (["issa"], True, ["issa", "LA1", "LA2", "LA3"], 3),
    ],
)
def test_which_rows_run_and_nothing_runs_twice(script, methods, variants, expected, searches):
    comparison = compare_study(make_study(TURBINES, method="issa"), methods, variants, 1)
    assert names(comparison) == expected
    assert [row.is_variant for row in comparison.rows] == [name.startswith("LA") for name in expected]
    assert len(script.calls) == searches
    assert not comparison.warnings


def test_variants_place_the_fixed_substations_and_set_their_own_keys(script):
    study = make_study(TURBINES, FIXED, method="issa", ignore_losses=True)
    comparison = compare_study(study, ["issa"], True, 1)
    ran = [row.best_result.study for row in comparison.rows]
    assert [
        (s.site.places_substations, s.settings.ignore_losses, s.settings.substation_position) for s in ran
    ] == [
        (False, True, "optimized"),
        (True, False, "optimized"),
        (True, True, "optimized"),
        (True, False, "centre"),
    ]
    assert {(s.settings.method, len(s.site.substation_ids)) for s in ran} == {("issa", 2)}
    placed, overridden = comparison.warnings
    assert "place 2 instead" in placed and "override" in overridden


@pytest.mark.parametrize(
    "designs, expected",
    [(True, ["branched", "radial", "tied", "ring"]), ("Ring, branched", ["ring", "branched"])],
)
def test_designs_set_topology_and_ties_and_keep_the_substations(script, designs, expected):
    study = make_study(TURBINES, FIXED, topology="radial", allow_ties=True, redundancy=0.5)
    comparison = compare_study(study, runs=1, designs=designs)
    ran = {row.name: row.best_result.study for row in comparison.rows}
    keys = {
        "branched": ("branched", False),
        "radial": ("radial", False),
        "tied": ("branched", True),
        "ring": ("ring", False),
    }
    assert [(s.settings.topology, s.settings.allow_ties) for s in ran.values()] == [keys[n] for n in expected]
    assert list(ran) == expected and not comparison.warnings
    assert {(s.site.places_substations, s.settings.redundancy) for s in ran.values()} == {(False, 0.5)}


def test_a_design_shares_its_runs_with_the_same_variant_and_warns_of_its_objective(script):
    comparison = compare_study(make_study(TURBINES, objective="capex"), None, True, 1, designs=True)
    assert (len(comparison.rows), len(script.calls)) == (7, 6)
    assert any("no gain in a tie" in warning for warning in comparison.warnings)


@pytest.mark.parametrize("error", [NoLayoutError("No rings.", "ring"), InputError("No rings.")])
def test_an_impossible_design_is_a_row_that_says_why(script, executor, error):
    def before(settings):
        if settings.topology == "ring":
            raise error

    script.before = before
    rows = compare_study(make_study(TURBINES), runs=2, executor=executor, designs=["radial", "ring"]).rows
    assert [(row.best, row.failure) for row in rows] == [(101, ""), (None, "No rings.")]
    with pytest.raises(type(error), match="No rings"):
        compare_study(make_study(TURBINES), runs=1, executor=executor, designs=["ring"])


def test_failed_runs_are_counted_and_said(script, executor):
    def before(settings):
        if settings.method == "ba" or (settings.method, settings.seed) == ("pso", 2):
            raise NoLayoutError("Cables cross.", "crossing")
        return ("Always.", "Sometimes.") if settings.seed == 0 else ("Always.",)

    script.before = before
    comparison = compare_study(make_study(TURBINES), ["pso", "ba"], False, 3, None, executor)
    pso, ba = comparison.rows
    assert (pso.objectives, pso.failed_runs, len(pso.histories)) == ((104, 101), 1, 2)
    assert (ba.best, ba.mean, ba.converged_iteration, ba.best_result, ba.failed_runs) == (*[None] * 4, 3)
    assert [warning[:17] for warning in comparison.warnings[:2]] == ["pso: 1 of 3 runs ", "ba: 3 of 3 runs f"]
    assert comparison.warnings[2:] == ("Always.", "pso (1 of 3 runs): Sometimes.")
    with pytest.raises(NoLayoutError, match="Cables cross") as caught:
        compare_study(make_study(TURBINES), ["ba"], False, 2, None, executor)
    assert caught.value.rule == "crossing"


def test_a_lost_worker_costs_only_its_runs(script):
    def before(settings):
        if settings.seed == 1:
            raise BrokenExecutor

    script.before = before
    with ThreadPoolExecutor(1) as pool:
        comparison = compare_study(make_study(TURBINES), ["ssa"], False, 2, None, pool)
    assert (comparison.rows[0].objectives, comparison.rows[0].failed_runs) == ((104,), 1)
    assert "worker process" in comparison.warnings[0]


@pytest.mark.parametrize("finished, rows", [(3, [2, 1]), (1, [1])])
def test_cancelling_keeps_the_finished_runs(script, executor, finished, rows):
    returned = threading.Event()
    script.before = lambda settings: executor and len(script.calls) > finished and returned.wait(30) and ()
    control = Control(cancelled=lambda: len(script.calls) > finished)
    comparison = compare_study(make_study(TURBINES), ["ssa", "pso"], False, 3, control, executor)
    returned.set()
    if executor:
        executor.shutdown()
    assert [len(row.objectives) for row in comparison.rows] == rows
    assert len(script.calls) == finished + 1
    assert f"Cancelled after {finished} of 6 runs" in comparison.warnings[-1]


def test_cancelling_at_once_finds_nothing(script):
    with pytest.raises(NoLayoutError) as caught:
        compare_study(make_study(TURBINES), control=Control(cancelled=lambda: True))
    assert caught.value.rule == "cancelled"


@pytest.mark.parametrize("runs", [0, 1001, 2.5, "3", True])
def test_a_bad_number_of_runs_is_refused(runs):
    with pytest.raises(InputError, match="runs is"):
        compare_study(make_study(TURBINES), runs=runs)


def test_an_unknown_method_is_refused_with_the_choices():
    with pytest.raises(InputError, match="'genetic'.*issa-ri"):
        compare_study(make_study(TURBINES), ["issa", "genetic"])
    with pytest.raises(InputError, match="no design 'star'.*tied, ring"):
        compare_study(make_study(TURBINES), designs=["star"])


def small_study(*site, **more):
    return make_study(TURBINES, *site, method="issa", population=12, iterations=8, **more)


def test_every_swarm_finds_a_legal_layout_and_a_run_repeats_under_optimize():
    study = small_study(seed=7)
    comparison = compare_study(study, METHODS[1:], False, 1)
    assert all(row.best_result.valid for row in comparison.rows)
    assert all(row.converged_iteration is None for row in comparison.rows)  # eight iterations are too few
    assert comparison.rows[0].best == engine.optimize_study(study).objective


def test_variants_are_priced_in_full():
    la1, la2, la3 = compare_study(small_study(FIXED[:1]), None, True, 1).rows
    for row in (la1, la2, la3):
        assert row.best == pytest.approx(assess(la1.best_result.study, row.best_result.layout).cost.total)
    smallest = {1: "small", 2: "small", 3: "medium", 4: "medium", 5: "large", 6: "large"}
    assert all(cable.kind.name == smallest[cable.turbines] for cable in la2.best_result.cables)
    assert la3.best_result.layout.substations_xy[0] == pytest.approx(np.mean(TURBINES, axis=0), abs=1)


def test_worker_processes_give_the_same_figures():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        spread = compare_study(small_study(), ["ssa"], False, 2, None, pool)
    assert spread.rows[0].objectives == compare_study(small_study(), ["ssa"], False, 2).rows[0].objectives


def test_an_impossible_farm_names_its_rule():
    with pytest.raises(NoLayoutError) as caught:
        compare_study(make_study(grid(4, 2), max_feeders=1), ["issa"], False, 2)
    assert caught.value.rule == "feeders"
