"""The report's sections on one layout: its cost, materials, yield, search and feeders."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby

import numpy as np

from ..model.costs.cost import HOURS_PER_YEAR, listed_terms
from ..model.costs.priced_cable import PricedCable
from ..model.result import Result
from ..output.materials import bill_of_materials
from ..output.styles import cable_look
from ..output.words import OBJECTIVES, more_cable, percent, scale_of
from ..wording import counted
from .charts import SERIES_COLOURS, TERM_COLOURS, Curve, convergence
from .markup import Markup, join, note, section, table, tag

_BEYOND_ARRAY = ("export", "substations")  # the terms that `Cost.array` leaves out
_CONVERGENCE = {
    True: " The search converged.",
    False: " The search did not converge: give it more time.",
    None: "",
}


def key_figures(result: Result) -> Markup:
    divisor, unit = scale_of(result.study, result.cost.total, money=True)
    figures = [
        ("Life-cycle cost", f"{result.cost.total / divisor:,.2f}", unit),
        *([("Of that, the array", f"{result.cost.array / divisor:,.2f}", unit)] * _goes_beyond_array(result)),
        ("Capital cost", f"{result.cost.capex / divisor:,.2f}", unit),
        ("Cable routes", f"{result.length_m / 1000:,.2f}", f"km in {counted(result.feeders, 'feeder')}"),
        *([("Cable needed", f"{result.cable_m / 1000:,.2f}", "km")] * more_cable(result)),
        ("Yield after wakes", f"{result.aep_gwh:,.1f}", "GWh a year"),
        (
            "Electrical losses",
            percent(result.loss_gwh, result.aep_gwh, 2),
            f"{result.loss_gwh:,.2f} GWh a year",
        ),
    ]
    cards = (
        tag("div", tag("span", name), tag("b", value), tag("span", unit)) for name, value, unit in figures
    )
    return tag("div", cards, class_="figures")


def _goes_beyond_array(result: Result) -> bool:
    return bool(result.cost.export or result.cost.substations)


def cost_table(result: Result) -> Markup:
    terms = {term: getattr(result.cost, term.name) for term in listed_terms(result.cost)}
    total = result.cost.total
    divisor, unit = scale_of(result.study, total, money=True)
    longest = max(map(abs, terms.values())) or 1.0
    rows: list[Sequence[object]] = [
        (
            term.name.capitalize(),
            tag("span", term.meaning, class_="muted"),
            tag(
                "i",
                class_="bar",
                style=f"width:{100 * max(v, 0) / longest:.1f}%;background:{TERM_COLOURS[term.name]}",
            ),
            f"{v / divisor:,.2f}",
            percent(v, total),
        )
        for term, v in terms.items()
    ]
    if _goes_beyond_array(result):
        array = ("The array", "The terms above", "", f"{result.cost.array / divisor:,.2f}")
        subtotal = [tag("b", cell) for cell in (*array, percent(result.cost.array, total))]
        beyond = [row for term, row in zip(terms, rows, strict=True) if term.name in _BEYOND_ARRAY]
        rows = [*(row for row in rows if row not in beyond), subtotal, *beyond]
    last = ["Total", "", "", f"{total / divisor:,.2f}", percent(total, total)]
    return table(["Term", "", "", unit, "Share"], rows, text=(0, 1, 2), total=last, class_="costs")


def cost_section(result: Result) -> Markup:
    settings = result.study.settings
    years = counted(settings.lifetime_years, "year")
    rate = f"{100 * settings.discount_rate:g} %"
    return section(
        "Life-cycle cost", cost_table(result), note(f"Present values over {years}, discounted at {rate}.")
    )


def materials_section(result: Result) -> Markup:
    rows = [
        (
            join(_type(result, item.kind.name), " cable") if item.kind else item.name,
            item.detail,
            f"{item.quantity:,.0f}",
            item.unit,
            f"{item.unit_price:,.2f}",
            f"{item.cost:,.0f}",
        )
        for item in bill_of_materials(result)
    ]
    header = ["Item", "", "Quantity", "Unit", "Unit price", f"Cost, {result.study.settings.currency}"]
    total = ["Capital cost", "", "", "", "", f"{result.cost.capex:,.0f}"]
    lengths = f"The routes measure {result.length_m:,.0f} m"
    if more_cable(result):
        lengths += f", and with slack and the ends need {result.cable_m:,.0f} m of cable."
    else:
        lengths += ". No cable is counted for slack or at the ends."
    if any(cable.kind.laid > 1 for cable in result.cables):
        lengths += " A single-core type is bought three times over."
    return section("Bill of materials", table(header, rows, text=(0, 1, 3), total=total), note(lengths))


def crossings_section(result: Result) -> Markup | None:
    rows = [
        (cable.name, crossing.line, f"{crossing.angle_deg:.1f}", f"{crossing.price:,.0f}")
        for cable in result.cables
        for crossing in cable.crossings
    ]
    header = ["Cable", "Line crossed", "Angle, °", f"Price, {result.study.settings.currency}"]
    return section("Crossings", table(header, rows, text=(0, 1)), whole=len(rows) < 25) if rows else None


def yield_section(result: Result) -> Markup:
    gross = result.unwaked_gwh
    waked = result.aep_gwh
    lost = result.loss_gwh
    full_gwh = result.study.rated_kw.sum() * HOURS_PER_YEAR / 1e6
    rows = [
        ("Without wakes", f"{gross:,.2f}", "", percent(gross, full_gwh)),
        ("Wake losses", f"{waked - gross:,.2f}", percent(gross - waked, gross, 2), ""),
        ("After wakes", f"{waked:,.2f}", "", percent(waked, full_gwh)),
        ("Electrical losses", f"{-lost:,.2f}", percent(lost, waked, 2), ""),
    ]
    total = ("After wakes and cables", f"{waked - lost:,.2f}", "", percent(waked - lost, full_gwh))
    cut_off = sum(violation.rule == "unconnected" for violation in result.violations)
    return section(
        "Yield",
        table(["", "GWh a year", "Loss", "Capacity factor"], rows, total=total),
        note(f"This includes {counted(cut_off, 'turbine')} with no path to a substation.")
        if cut_off
        else None,
    )


def search_section(result: Result) -> Markup | None:
    steps = [step for step in result.history if np.isfinite(step.objective)]
    if not steps:
        return None
    settings = result.study.settings
    divisor, unit = scale_of(result.study, result.objective)
    x = np.array([*(step.seconds for step in steps), max(result.seconds, steps[-1].seconds)])
    y = np.array([step.objective for step in [*steps, steps[-1]]]) / divisor
    stages = list(dict.fromkeys(step.stage for step in steps))
    curves = []
    first = 0
    for stage, own in groupby(steps, lambda step: step.stage):
        last = first + len(list(own))
        # A stage's curve begins with the drop that its first step made.
        xs = np.r_[x[first], x[first : last + 1]]
        ys = np.r_[y[max(first - 1, 0)], y[first:last], y[last - 1]]
        curves.append(Curve(stage, xs, ys, SERIES_COLOURS[stages.index(stage) % len(SERIES_COLOURS)]))
        first = last
    levels = {"Lower bound": result.lower_bound, "Start layout": result.start_objective}
    return section(
        "Search",
        convergence(
            curves,
            "Seconds",
            f"{OBJECTIVES[settings.objective]} of the best layout so far, {unit}",
            {name: level / divisor for name, level in levels.items() if level},
        ),
        note(
            f"Method {settings.method}, seed {settings.seed}. The last gain came after "
            f"{steps[-1].seconds:,.1f} s of {x[-1]:,.1f} s.",
            _CONVERGENCE[result.converged],
            " The search left losses out; the rest of this report counts them." * settings.ignore_losses,
        ),
    )


def feeders_sections(result: Result) -> Markup | None:
    if not result.cables:
        return None
    groups: dict[str, list[PricedCable]] = defaultdict(list)
    for cable in result.cables:
        groups[f"F{cable.feeder}" if cable.feeder else "Ties" if cable.open else "None"].append(cable)
    lengths = {"length_m": "Route, m"}
    lengths |= {"cable_m": "Cable, m"} if more_cable(result) else {}
    lengths |= {"zone_m": "In cost zones, m"} if result.zone_m else {}
    divisor, unit = scale_of(result.study, result.cost.total, money=True)

    def sums(cables: list[PricedCable]) -> list[str]:
        return [
            *(f"{sum(getattr(c, name) for c in cables):,.0f}" for name in lengths),
            f"{max(c.load_pct for c in cables):.0f}",
            f"{max(c.drop_pct for c in cables):.2f}",
            f"{sum(c.loss_mwh for c in cables):,.1f}",
            f"{sum(c.cost.total for c in cables) / divisor:,.2f}",
        ]

    overview = []
    schedules = []
    for name, own in groups.items():
        head = own[0]
        title = "Ties, normally open" if own[0].open else "Cables that carry nothing"
        if head.feeder:
            title = f"Feeder {name}: {counted(head.turbines, 'turbine')} to {head.to_id}"
        overview.append([name, head.to_id if head.feeder else "", head.turbines, *sums(own)])
        rows = (
            [*c.ends, _type(result, c.kind.name), c.turbines] + [f"{c.current_a:,.0f}", *sums([c])]
            for c in own
        )
        header = [
            "From",
            "To",
            "Type",
            "Turbines",
            "Current, A",
            *lengths.values(),
            "Load, %",
            "Drop, %",
            "Loss, MWh",
        ]
        listing = table([*header, "Cost"], rows, text=(0, 1, 2), class_="schedule")
        schedules.append(tag("div", tag("h3", title), listing, class_="whole" if len(own) < 30 else None))
    header = [
        "Feeder",
        "Substation",
        "Turbines",
        *lengths.values(),
        "Highest load, %",
        "Greatest drop, %",
        "Loss, MWh",
    ]
    total = ["All", "", sum(own[0].turbines for own in groups.values()), *sums(list(result.cables))]
    return join(
        section(
            "Feeders",
            table([*header, "Cost"], overview, text=(0, 1), total=total),
            note(
                f"Current, load and drop are at {result.study.settings.size_for} power, and the drop counts "
                f"from the substation. Losses are yearly. Cost is the life-cycle cost in {unit}; a feeder's "
                "first cable bears its switchgear.",
                " The substations and the export are not included." if _goes_beyond_array(result) else None,
            ),
            whole=len(groups) < 30,
        ),
        section("Cable schedules", schedules, whole=False),
    )


def _type(result: Result, name: str) -> Markup:
    return join(
        tag("i", class_="swatch", style=f"background:{cable_look(result.study.catalogue)[name][0]}"), name
    )
