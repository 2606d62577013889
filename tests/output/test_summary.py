import json
from dataclasses import replace

import pytest
from windcable.model.assess import assess
from windcable.model.costs.cost import Cost
from windcable.output.summary import (
    result_json,
    result_text,
)

# Three single cores of 2 km at 1600 and 1.6 km at 1000, and two bays.
EQUIPMENT = 3 * (2000 * 1600 + 1600 * 1000) + 2 * 100000


def test_json_has_the_figures_and_survives_a_round_trip(result):
    summary = json.loads(json.dumps(result_json(result), allow_nan=False))
    assert (summary["valid"], summary["length_m"], summary["feeders"]) == (True, 3600, 2)
    assert (summary["cost"]["equipment"], summary["cost"]["construction"]) == (EQUIPMENT, 3600 * 300)
    assert (
        summary["objective"] == summary["cost"].pop("total") == pytest.approx(sum(summary["cost"].values()))
    )
    assert "lower_bound" not in summary
    assert result_json(replace(result, lower_bound=5.0))["lower_bound"] == 5


def test_violations_are_in_both_summaries(crossed):
    summary = json.loads(json.dumps(result_json(crossed), allow_nan=False))
    assert not summary["valid"] and [v["rule"] for v in summary["violations"]] == ["crossing"]
    assert "not valid: 1 violation." in result_text(crossed) and "crossing: cable" in result_text(crossed)


def test_the_bound_is_rounded_so_that_the_claim_stays_true(result):
    by_length = replace(result, study=result.study.varied(objective="length"))
    text = result_text(replace(by_length, lower_bound=3459.0))  # 3600 is 4.08 % above
    assert "No layout is shorter than 3.45 km; this one is at most 4.1 % above." in text
    assert "at most 0.1 % above" in result_text(replace(by_length, lower_bound=3599.9))


@pytest.mark.parametrize(
    ("start_m", "sentence"),
    [(4000, "saves 0.40 km (10.0 %)"), (3600, "No saving"), (3000, "0.60 km (20.0 %) more than")],
)
def test_the_saving_is_told_with_its_sign(result, start_m, sentence):
    study = result.study.varied(objective="length")
    assert sentence in result_text(replace(result, study=study, start_objective=start_m))


def test_ties_crossings_and_cable_are_in_both_summaries(built, result):
    summary = json.loads(json.dumps(result_json(built), allow_nan=False))
    assert [summary[key] for key in ("length_m", "cable_m", "ties", "crossings", "zone_m")] == pytest.approx(
        [4800, 4800 * 1.01 + 100, 1, 2, 200]
    )
    assert summary["cost"]["export"] == pytest.approx(5000 * 900)
    assert summary["availability"] == pytest.approx(1 - summary["outage_gwh"] / summary["aep_gwh"])
    line = "4 cables in 2 feeders and 1 tie, 4.80 km of route and 4.95 km of cable; 0.20 km in cost zones"
    assert f"{line}; 2 crossings" in result_text(built) and "Ties that pay: 0 of 1" in result_text(built)
    assert "4 cables in 2 feeders, 3.60 km\n" in result_text(result)
    averaged = assess(built.study.varied(fault_model="average"), built.layout)
    assert "ties earn nothing" in result_text(averaged)


def test_a_result_says_whether_its_search_converged(result):
    for converged, words in ((True, "search converged"), (False, "did not converge")):
        searched = replace(result, converged=converged)
        assert words in result_text(searched) and result_json(searched)["converged"] is converged
    assert "converge" not in result_text(result) and result_json(result)["converged"] is None


def test_the_array_stands_apart_from_substations_and_other_numbers_are_priced(result):
    priced = assess(result.study.varied(substation_price=5e6), result.layout)
    chosen = replace(
        priced, substation_counts=((1, priced.objective), (2, priced.objective + 4.26e6), (3, None))
    )
    text, summary = result_text(chosen), json.loads(json.dumps(result_json(chosen)))
    assert (summary["cost"]["substations"], summary["array_cost"]) == (5e6, pytest.approx(result.cost.total))
    assert summary["substation_counts"][2] == {"substations": 3, "objective": None}
    assert f"without substations and export: {result.cost.total / 1e6:.2f} million CNY" in text
    assert "With 2 substations: 4.3 million CNY more\nWith 3 substations: no layout was found" in text
    assert "not tried" not in text
    hurried = replace(priced, substation_counts=((1, priced.objective),))
    assert "With 2 substations: not tried" in result_text(hurried)
    assert "With 1 sub" not in text and "array alone" not in result_text(result)


def test_only_indicative_money_is_rounded(result):
    dear = replace(result, cost=Cost(1_173_597_461))
    assert "cost: 1,173.60 million CNY" in result_text(dear)
    rough = result_text(replace(dear, study=result.study.varied(basis="fixed-2026")))
    assert "cost: about 1,170 million CNY" in rough and " 1,174 " in rough
