"""The report's account of faults, and of what each tie costs and saves."""

from ..model.costs.priced_cable import PricedCable
from ..model.result import Result
from ..output.words import amount, percent, scale_of
from ..wording import counted
from .markup import Markup, join, note, section, table, tag
from .setting_names import with_labels

_MODELS = {
    "average": "Faults are averaged: each loses an average feeder's mean power until it is repaired.",
    "carried": "A failed cable loses the mean power that it carries, and failed switchgear its feeder's.",
}


def faults_section(result: Result) -> Markup:
    study = result.study
    settings = result.study.settings
    laid_km = sum(cable.kind.laid * cable.cable_m for cable in result.cables) / 1000
    rows = [
        ("Cable failures a year", f"{laid_km * settings.cable_failures_per_km_year:,.3f}"),
        ("Switchgear failures a year", f"{result.feeders * settings.switchgear_failures_per_year:,.3f}"),
        ("Energy lost to faults, GWh a year", f"{result.outage_gwh:,.2f}"),
        ("Cost of faults over the farm's life", amount(study, result.cost.faults, money=True)),
    ]
    bridged = result.ties and settings.fault_model == "carried"
    return section(
        "Faults",
        table(["", "Expected"], rows, total=("Availability", percent(result.availability, 1, 3))),
        note(
            _MODELS[settings.fault_model],
            " What a tie can then deliver is not lost." if bridged else None,
            " Availability is the share of the yield after wakes that these faults leave; those of turbines "
            "and of the export are not counted.",
        ),
    )


def ties_section(result: Result) -> Markup | None:
    study = result.study
    ties = [cable for cable in result.cables if cable.open]
    if not ties:
        return (
            section("Ties", tag("p", "Ties are allowed, but this layout has none."))
            if study.may_tie
            else None
        )
    divisor, unit = scale_of(study, max(max(tie.cost.total, tie.saves) for tie in ties), money=True)

    def figures(own: list[PricedCable]) -> list[object]:
        capex = sum(tie.cost.capex for tie in own)
        cost = sum(tie.cost.total for tie in own)
        saves = sum(tie.saves for tie in own)
        return [
            f"{sum(tie.cable_m for tie in own):,.0f}",
            *(f"{value / divisor:,.2f}" for value in (capex, cost, saves)),
            tag("b", f"{(saves - cost) / divisor:+,.2f}", class_="kept" if saves > cost else "broken"),
        ]

    header = ["Tie", "Type", "Cable, m", "Capital cost", "Life-cycle cost", "Saves in faults", "Gain"]
    rows = [[tie.name, tie.kind.name, *figures([tie])] for tie in ties]
    question = f"Is a {'ring' if study.settings.topology == 'ring' else 'tie'} worth its cable? "
    return section(
        "Ties",
        tag("p", tag("b", question), _answer(result, ties)),
        table(header, rows, text=(0, 1), total=["All", "", *figures(ties)]),
        note(
            f"In {unit}, as present values. A tie's saving is what faults would cost more without it, "
            "with every other cable and tie as it is; where two ties stand in for each other, they save more "
            "together than their sum. A design for rings or ties may also have larger cables and other "
            "feeders. To count those, compare the designs (",
            tag("code", "windcable compare --designs"),
            ").",
        ),
        whole=len(rows) < 25,
    )


def _answer(result: Result, ties: list[PricedCable]) -> Markup:
    if result.study.settings.fault_model == "average":
        return with_labels(
            "Under averaged faults, ties earn nothing: a fault loses the same power whatever could be "
            'switched. Set fault_model = "carried" to see their worth.'
        )
    paying = sum(tie.saves > tie.cost.total for tie in ties)
    gain = sum(tie.saves - tie.cost.total for tie in ties)
    balance = f"{'gain' if gain > 0 else 'loss'} of {amount(result.study, abs(gain), money=True)}"
    pay = "saves more than it costs" if paying == 1 else "save more than they cost"
    return join(
        f"{paying} of {counted(len(ties), 'tie')} {pay}. In all there is a {balance} over the farm's life."
    )
