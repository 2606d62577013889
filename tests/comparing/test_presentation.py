"""A comparison as text, JSON, CSV and a report."""

import csv
import io
import json
from dataclasses import replace

import numpy as np
import pytest
from report.test_page import SVG, corners, parse, rows, section, words
from windcable.model.assess import assess
from windcable.model.comparison import DESIGNS, LAYOUTS, PAPER, SETTINGS_CASES, BreakEven
from windcable.model.costs.cost import Cost
from windcable.output.missing_prices import missing_prices
from windcable.output.summary import comparison_csv, comparison_json, comparison_text
from windcable.output.verdict import verdict_sentences
from windcable.report.page import comparison_html


@pytest.fixture
def comparison(comparison):
    own = [replace(row, changes={"method": row.name}) for row in comparison.rows[:3]]
    return replace(comparison, rows=(*own, *(replace(row, family=PAPER) for row in comparison.rows[3:])))


@pytest.fixture
def pair(comparison, result):
    """Returns two cases with one run each. A costs 100 million, and B so many million more."""

    def pair(more, cost=None, **second):
        def row(name, value, **changes):
            priced = replace(result, cost=cost or Cost(value))
            own = {"family": SETTINGS_CASES, "converged": True, "best_result": priced, "objectives": (value,)}
            return replace(comparison.rows[0], name=name, best=value, **own | changes)

        return replace(comparison, runs=1, rows=(row("B", 1e8 + more * 1e6, **second), row("A", 1e8)))

    return pair


def test_a_comparison_as_text_and_json(comparison):
    rows = {
        line.split()[0]: line.split()[1:]
        for line in comparison_text(comparison).split("\n\n")[1].splitlines()[:7]
    }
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


def test_designs_stand_side_by_side_term_by_term(comparison, built):
    tree = assess(built.study, replace(built.layout, cables=built.layout.cables[:4]))
    first, _, failed, *_ = comparison.rows
    rows = (
        replace(
            first, name="branched", family=DESIGNS, best=tree.objective, best_result=tree, objectives=(1.0,)
        ),
        replace(
            first, name="tied", family=DESIGNS, best=built.objective, best_result=built, objectives=(1.0,)
        ),
        replace(failed, name="ring", family=DESIGNS),
    )
    designs = replace(comparison, rows=rows)
    text = comparison_text(designs)
    lines = {line.split()[0]: line.split()[1:] for line in text.splitlines() if line}
    assert (lines["Ties"], lines["Export"]) == (["0", "1"], ["4.50", "4.50"])
    tie = 3 * 1232 * 1000 + (1200 + 2 * 200) * 300 + 2 * 7000
    assert f"Against branched, tied costs {tie / 1e6:.1f} million CNY more to build" in text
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


def test_the_comparison_report(comparison):
    page = parse(comparison_html(comparison))
    assert rows(page, "Results")["issa"][:3] == ["19.00", "20.00", "21.00"] and "A warning." in words(page)
    plot = section(page, "Spread of the runs")
    marks = {words(t): float(t.get("y")) for t in plot.iter(SVG + "text")}
    box = next(plot.iter(SVG + "rect"))  # the quartiles of 19, 20 and 21
    assert float(box.get("y")) == pytest.approx((marks["20"] + marks["21"]) / 2, abs=0.02)
    assert float(box.get("height")) == pytest.approx(marks["20"] - marks["21"], abs=0.02)
    chart = section(page, "Convergence by iteration")
    marks = {words(t): float(t.get("y")) for t in chart.iter(SVG + "text")}
    curve = next(corners(p) for p in chart.iter(SVG + "path") if p.findtext(SVG + "title") == "issa")
    # The start, at 40, is cut off: the curve enters from the top at iteration 40 of 2000.
    assert curve[[0, -1], 1] == pytest.approx([marks["23.0"], marks["20.0"]], abs=0.5)
    across = {words(t): float(t.get("x")) for t in chart.iter(SVG + "text")}
    assert curve[0, 0] == pytest.approx(np.interp(40, [0, 2000], [across["0"], across["2,000"]]), abs=1)
    assert "cut off" in words(chart)
    assert len(section(page, "Each variant's best layout").findall(f".//{SVG}g/{SVG}svg")) == 2
    assert rows(page, "The variants, term by term")["Equipment"] == ["14.60", "14.60"]


def test_a_comparison_without_variants_maps_its_best_layout(comparison):
    page = parse(comparison_html(replace(comparison, rows=comparison.rows[:3])))
    assert "Found by issa" in words(section(page, "The best layout"))


@pytest.mark.parametrize(
    ("more", "second", "is_close"),
    [
        (0.2, {}, True),
        (0.4, {}, False),
        (2.0, {"converged": False}, True),
        (2.0, {"objectives": (102e6, 105e6)}, True),
        (0.2, {"family": LAYOUTS, "converged": None}, False),
        (0.2, {"cost": Cost(equipment=40e6, export=60e6)}, False),
    ],
)
def test_rows_are_too_close_where_a_search_may_err_by_the_margin(pair, more, second, is_close):
    compared = pair(more, **second)
    assert comparison_json(compared)["too_close"] == ["B"] * is_close
    assert ("too close to call" in comparison_text(compared)) == is_close
    assert ("did not converge for B" in comparison_text(compared)) == (second.get("converged") is False)


def test_the_verdict_gives_the_margin_in_all_and_for_each_turbine(pair):
    assert verdict_sentences(pair(1.234))[:2] == [
        "The cheapest case is A, at 100.00 million CNY.",
        "It beats B by 1.2 million CNY (1.23 %), which is 310 thousand CNY for each turbine.",
    ]


def test_the_report_opens_with_the_verdict_and_draws_the_break_evens_to_scale(pair):
    found = (
        BreakEven("cable_failures_per_km_year", 0.003, 0.00996, True),
        BreakEven("laying_price_per_m", 400.0, None, False),
    )
    page = parse(comparison_html(pair(1, break_evens=found)))
    text = words(page.find("body"))
    order = ["The cheapest case is A", "Each case's best layout", "What would change the choice", "Results"]
    assert sorted(order, key=text.index) == order
    chart = section(page, "What would change the choice")
    assert "B pays above 0.010 failures per km and year (now 0.003)" in words(chart)
    assert "No laying price alone changes the choice" in words(chart)
    whole, won = list(chart.iter(SVG + "rect"))[:2]
    zero = float(whole.get("x"))
    now = float(next(chart.iter(SVG + "circle")).get("cx"))
    assert (float(won.get("x")) - zero) / (now - zero) == pytest.approx(3.32, abs=0.01)
    assert won.get("fill") != whole.get("fill")


def test_a_price_that_the_model_lacks_is_named_only_where_it_bears(pair, result, built):
    def lacking(other):
        return " ".join(missing_prices(pair(2, best_result=other)))

    assert lacking(result) == ""
    higher = lacking(replace(result, study=result.study.varied(voltage_kv=132.0)))
    assert "own switchgear" in higher and "132 kV" in higher and "500 thousand CNY for each turbine" in higher
    assert "that ties need" in lacking(built)
    two = replace(result, layout=replace(result.layout, substations_xy=np.zeros((2, 2))))
    assert "substation_price" in lacking(two) and "export_price_per_m" in lacking(two)
    assert "yields differ" in lacking(
        replace(result, study=replace(result.study, ratings_kw=np.full(4, 4e3)))
    )
