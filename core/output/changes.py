"""A revision in words and figures, for the summary, the JSON and the report."""

from collections.abc import Iterator
from typing import Any

from ..model.revision import KINDS, RevisedResult
from ..wording import counted
from .rounding import more_or_less
from .words import OBJECTIVES, percent

_LISTED_CHANGES = 20


def revision_sentences(result: RevisedResult) -> list[str]:
    """Return how many cables changed, what has to be surveyed, and how the objective compares."""
    counts = result.counts
    if counts["kept"] == len(result.changes):
        return [
            f"All {counted(counts['kept'], 'cable')} are kept."
            if counts["kept"] > 1
            else "The cable is kept."
        ]
    tally = ", ".join(f"{count} {kind}" for kind, count in counts.items() if count)
    return [f"Cables: {tally}.", f"New route to survey: {result.new_route_m:,.0f} m.", _cost_sentence(result)]


def _cost_sentence(result: RevisedResult) -> str:
    before = result.before
    study = result.study
    if not result.is_comparable:
        return "The earlier layout is not a legal layout of today's farm, so no saving is stated."
    change = result.objective - before.objective
    size = f"{more_or_less(study, change)} ({percent(abs(change), before.objective)})"
    return f"{OBJECTIVES[study.settings.objective]}, against the earlier layout: {size}."


def revision_lines(result: RevisedResult) -> Iterator[str]:
    """Yield the part of the summary on a revision."""
    yield " ".join(revision_sentences(result)[:2])
    changed = [change for change in result.changes if change.reason]
    for change in changed[:_LISTED_CHANGES]:
        yield f"  {change.name} {change.kind}: {change.reason}"
    if len(changed) > _LISTED_CHANGES:
        yield f"  and {len(changed) - _LISTED_CHANGES} more, in the report and the layer of changes"
    yield from revision_sentences(result)[2:]


def changes_json(result: RevisedResult) -> dict[str, Any]:
    cables = [
        {"change": change.kind, "from_id": change.from_id, "to_id": change.to_id, "reason": change.reason}
        for change in result.changes
        if change.reason
    ]
    return {kind: result.counts[kind] for kind in KINDS} | {
        "new_route_m": result.new_route_m,
        "cables": cables,
    }
