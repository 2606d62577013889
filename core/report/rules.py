"""The report's account of the rules: what is broken, and how near the rest come."""

from collections import Counter

from ..model.findings import Finding
from ..model.result import Result
from .markup import Markup, join, note, section, table, tag

LISTED_VIOLATIONS = 200
_NAMES = {
    "unconnected": "Every turbine connected",
    "loop": "No loops",
    "loose_end": "No loose ends",
    "crossing": "No crossings",
    "spacing": "Cable spacing",
    "clearance": "Structure clearance",
    "boundary": "Boundary",
    "exclusion": "Exclusion zones",
    "substation_clearance": "Substation clearance",
    "substation_area": "Area for substations",
    "feeders": "Feeders",
    "ampacity": "Ampacity",
    "voltage_drop": "Voltage drop",
    "short_circuit": "Short circuit",
    "branching": "No branches",
}


def violations_section(result: Result) -> Markup | None:
    if result.valid:
        return None
    listed = result.violations[:LISTED_VIOLATIONS]
    rows = [
        (tag("b", n, class_="broken"), _sentence(v.rule.replace("_", " ")), _sentence(v.message))
        for n, v in enumerate(listed, 1)
    ]
    more = len(result.violations) - len(listed)
    return section(
        "Violations",
        table(["No.", "Rule", "What is wrong"], rows, text=(0, 1, 2), class_="rules"),
        note(f"And {more:,} more. The layer of violations has them all.") if more else None,
        whole=len(rows) < 15,
    )


def rules_section(result: Result) -> Markup:
    broken = Counter(violation.rule for violation in result.violations)
    tightest = {finding.rule: finding for finding in result.margins}
    unused, rows = _not_in_force(result), []
    for rule in dict.fromkeys([*_NAMES, *tightest]):
        finding = tightest.get(rule)
        if broken[rule]:
            status = tag("b", f"Broken ({broken[rule]})", class_="broken")
        elif rule in unused:
            rows.append((_name(rule), tag("span", "Not in force", class_="muted"), "", unused[rule]))
            continue
        else:
            status = tag("b", "Kept", class_="kept")
        far = "Nothing comes near the limit" if rule in ("spacing", "clearance") else ""
        rows.append((_name(rule), status, _margin(finding), _sentence(finding.message) if finding else far))
    return section(
        "Rules", table(["Rule", "Status", "Margin", "Tightest place"], rows, text=(0, 1, 3), class_="rules")
    )


def _not_in_force(result: Result) -> dict[str, str]:
    site, settings = result.study.site, result.study.settings
    most = max(
        Counter(c.target for c in result.layout.cables if c.target >= result.study.count).values(), default=0
    )
    fixed = "The substations are fixed"
    reasons = {
        "spacing": settings.spacing_depth_factor == 0 and "The spacing is set to 0",
        "clearance": settings.structure_clearance_m == 0 and "The clearance is set to 0",
        "boundary": site.boundary is None and "None was given",
        "exclusion": (site.exclusions is None or site.exclusions.is_empty) and "None lie near the farm",
        "substation_clearance": not site.places_substations and fixed,
        "substation_area": site.substation_area is None and "None was given"
        if site.places_substations
        else fixed,
        "feeders": settings.max_feeders == "auto"
        and f"No hard limit was set; the most at a substation is {most}",
        "branching": settings.topology != "radial" and "Branches are allowed",
    }
    return {rule: reason for rule, reason in reasons.items() if reason}


def _margin(finding: Finding | None) -> Markup:
    if finding is None or finding.value is None:
        return join()
    digits = {"": 0, "%": 2}.get(finding.unit, 1)
    return join(f"{round(finding.margin, digits) + 0.0:,.{digits}f} {finding.unit}".rstrip())


def _name(rule: str) -> str:
    return _NAMES.get(rule, rule)


def _sentence(message: str) -> str:
    return message[:1].upper() + message[1:]
