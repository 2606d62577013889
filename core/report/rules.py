"""The report's account of the rules: what is broken, and how near the rest come."""

from collections import Counter

from ..model.result import Result
from ..model.rules.findings import Finding
from ..model.rules.table import RULES
from .markup import Markup, join, note, section, table, tag
from .setting_names import with_labels

LISTED_VIOLATIONS = 200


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
    rows: list[tuple[object, ...]] = []
    for name, rule in RULES.items():
        finding = tightest.get(name)
        if broken[name]:
            status = tag("b", f"Broken ({broken[name]})", class_="broken")
        elif reason := rule.idle(result.study):
            if not rule.optional and isinstance(reason, str):
                rows.append(
                    (rule.title, tag("span", "Not in force", class_="muted"), "", with_labels(reason))
                )
            continue
        else:
            status = tag("b", "Kept", class_="kept")
        far = "Nothing comes near the limit" if name in ("spacing", "clearance") else ""
        rows.append((rule.title, status, _margin(finding), _sentence(finding.message) if finding else far))
    return section(
        "Rules", table(["Rule", "Status", "Margin", "Tightest place"], rows, text=(0, 1, 3), class_="rules")
    )


def _margin(finding: Finding | None) -> Markup:
    if finding is None or finding.value is None:
        return join()
    digits = {"": 0, "%": 2}.get(finding.unit, 1)
    return join(f"{round(finding.margin, digits) + 0.0:,.{digits}f} {finding.unit}".rstrip())


def _sentence(message: str) -> Markup:
    return with_labels(message[:1].upper() + message[1:])
