import csv
import io
import json
from dataclasses import replace

import pytest
from windcable.model.assess import assess
from windcable.output.summary import (
    comparison_csv,
    comparison_json,
    comparison_text,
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


def test_a_comparison_as_text_and_json(comparison):
    rows = {line.split()[0]: line.split()[1:] for line in comparison_text(comparison).splitlines()[:7]}
    assert rows["pso"] == ["21.00", "22.00", "24.00", "10.00", "%", "2.0", "40", "1.5", "0"]
    assert rows["ba"][0] == "-" and rows["ba"][-1] == "3"
    issa, _, failed, *_ = json.loads(json.dumps(comparison_json(comparison), allow_nan=False))["rows"]
    assert [issa[key] for key in ("best", "mean", "worst", "converged_iteration")] == [19e6, 20e6, 21e6, 40]
    assert failed["best"] is None


@pytest.mark.parametrize("currency", ["=1+1", "+1", "-1", "@A1", ' =SUM(1,"2")'])
def test_text_stays_text_in_csv(comparison, currency):
    text = comparison_csv(replace(comparison, study=comparison.study.varied(currency=currency)))
    rows = list(csv.DictReader(io.StringIO(text)))
    assert (rows[0]["unit"], float(rows[0]["best"]), rows[2]["best"]) == ("'" + currency, 19e6, "")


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


def test_designs_stand_side_by_side_term_by_term(comparison, built):
    tree = assess(built.study, replace(built.layout, cables=built.layout.cables[:4]))
    first, _, failed, *_ = comparison.rows
    rows = (
        replace(first, name="branched", is_variant=True, best_result=tree, objectives=(1.0,)),
        replace(first, name="tied", is_variant=True, best_result=built, objectives=(1.0,)),
        replace(failed, name="ring", is_variant=True),
    )
    designs = replace(comparison, rows=rows)
    text = comparison_text(designs)
    lines = {line.split()[0]: line.split()[1:] for line in text.splitlines() if line}
    assert (lines["Ties"], lines["Export"]) == (["0", "1"], ["4.50", "4.50"])
    tie = 3 * 1232 * 1000 + (1200 + 2 * 200) * 300 + 2 * 7000
    assert f"Against branched, tied costs {tie / 1e6:.2f} million CNY more to build" in text
    assert "ring has no layout: Cables cross." in text and "runs differ" not in text
    noisy = replace(designs, rows=(replace(rows[0], objectives=(1.0, 1e9)), rows[1]))
    assert "runs differ" in comparison_text(noisy)
    untied = replace(rows[0], best_result=assess(tree.study.varied(allow_ties=False), tree.layout))
    no_tie = comparison_text(replace(designs, rows=(untied, replace(rows[1], best_result=tree))))
    assert "It has no tie" in no_tie and "It has no tie" not in text and "A single run" in text
    branched, tied, ring = csv.DictReader(io.StringIO(comparison_csv(designs)))
    assert float(tied["capex"]) - float(branched["capex"]) == pytest.approx(tie)
    assert (tied["ties"], tied["failure"], ring["capex"], ring["failure"]) == ("1", "", "", "Cables cross.")
    _, tied, ring = json.loads(json.dumps(comparison_json(designs), allow_nan=False))["rows"]
    assert (tied["ties"], tied["cost"]["total"], ring["failure"]) == (1, built.cost.total, "Cables cross.")
