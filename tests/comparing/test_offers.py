"""The search is scripted to return good or bad layouts. Their exchange, prices and checks are real."""

from dataclasses import replace
from types import SimpleNamespace

import pytest
from farms import CATALOGUE, make_study, straight_layout
from windcable import engine
from windcable.comparing import compare_cases, make_cases
from windcable.errors import NoLayoutError
from windcable.model.assess import assess
from windcable.model.farm.layout import Cable

TURBINES = [(0, 0), (800, 0), (0, 1200), (800, 1200)]
STRINGS, DETOUR, BRANCH = [4, 0, 4, 2], [4, 0, 3, 1], [4, 0, 0, 2]


@pytest.fixture
def compare(monkeypatch):
    """`find` gives the tree that the search returns for a case's settings, or None for no layout."""

    def compare(find, **asked):
        def optimize_study(study, control, threads):
            if (parents := find(study.settings)) is None:
                raise NoLayoutError("None was found.")
            layout = straight_layout(study, parents)
            if study.settings.topology == "ring":
                tie = Cable(1, 3, study.site.turbines_xy[[1, 3]], open=True)
                layout = replace(layout, cables=(*layout.cables, tie))
            result = assess(study, layout)
            assert result.valid
            return replace(result, converged=True)

        def read(changes):
            own = dict(changes)
            if own.get("voltage_kv") == 66:
                own["catalogue"] = replace(
                    CATALOGUE, types=tuple(replace(t, name=f"{t.name} 66") for t in CATALOGUE.types)
                )
            return SimpleNamespace(study=make_study(TURBINES, [(-800, 600)], **own), plane=None)

        monkeypatch.setattr(engine, "optimize_study", optimize_study)
        study = read({}).study
        given = {
            name: SimpleNamespace(study=study, plane=None, layout=straight_layout(study, parents))
            for name, parents in asked.pop("layouts", {}).items()
        }
        return compare_cases(study, make_cases(study, read=read, layouts=given, **asked), runs=1)

    return compare


def test_a_looser_case_takes_the_strings_of_a_ring_and_is_not_called_converged(compare):
    found = compare(lambda s: STRINGS if s.topology == "ring" else DETOUR, designs=["radial", "ring"])
    radial, ring = found.rows
    study = radial.best_result.study
    assert radial.best == pytest.approx(assess(study, straight_layout(study, STRINGS)).objective)
    assert radial.best < radial.objectives[0] and study.settings.topology == "radial"
    assert (radial.layout_from, radial.converged, radial.best_result.ties) == ("ring", False, 0)
    assert (ring.layout_from, ring.converged, ring.best_result.ties) == ("", True, 1)


def test_a_stricter_case_takes_no_layout_that_breaks_its_rules(compare):
    found = compare(lambda s: DETOUR if s.topology == "radial" else BRANCH, designs=["radial", "branched"])
    radial, branched = found.rows
    assert branched.best < radial.best and not radial.layout_from and radial.valid


def test_a_layout_is_resized_for_another_catalogue_and_rescues_a_failed_search(compare):
    low, high = compare(lambda s: STRINGS if s.voltage_kv == 35 else None, vary={"voltage_kv": [35, 66]}).rows
    assert (high.layout_from, high.failure, high.failed_runs, high.valid) == (low.name, "", 1, True)
    assert all(cable.kind.name.endswith("66") for cable in high.best_result.cables)


def test_a_given_layout_is_offered_and_stays_as_it_is(compare):
    found = compare(lambda s: DETOUR, designs=["branched"], layouts={"built": STRINGS, "poor": DETOUR})
    branched, built, poor = found.rows
    assert branched.best == pytest.approx(built.best) and poor.best == pytest.approx(branched.objectives[0])
    assert found.ranking == [built, branched, poor]


@pytest.mark.parametrize(
    "asked",
    [
        {"methods": ["hybrid", "issa"]},
        {"vary": {"method": ["hybrid", "issa"]}},
        {"vary": {"seed": [0, 1]}},
        {"vary": {"ignore_losses": [False, True]}},
    ],
)
def test_cases_that_measure_the_search_keep_their_own_layouts(compare, asked):
    def find(settings):
        return DETOUR if settings.method == "issa" or settings.seed or settings.ignore_losses else STRINGS

    good, poor = compare(find, **asked).rows
    assert good.best < poor.best == poor.objectives[0]


def test_a_price_that_differs_between_the_cases_has_no_break_even(compare):
    _, dear = compare(lambda s: STRINGS, vary={"laying_price_per_m": [300, 400]}).rows
    assert dear.break_evens and "laying_price_per_m" not in [found.key for found in dear.break_evens]
