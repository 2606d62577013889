"""What a revision pays for each kind of change, on top of the study's objective."""

from dataclasses import dataclass

from .earlier import Earlier


@dataclass(frozen=True)
class Preferences:
    """Prices in the unit of the objective.

    Attributes:
        route: For an earlier route that is not kept.
        pair: For two structures that are no longer joined, although their cable could follow them.
        switch: For a cable that becomes a tie, or a tie that is closed.
        feeder: For each feeder by which `max_feeders = "auto"` is raised.
    """

    route: float
    pair: float
    switch: float
    feeder: float


def preferences_of(earlier: Earlier) -> Preferences:
    """Return the study's `change_price`, or else prices so high that the fewest changes come first.

    A route then weighs as much as the whole farm, which no repair comes near to saving.
    """
    before = earlier.before
    farm = before.objective
    if before.study.settings.objective != "length":
        farm -= before.cost.export + before.cost.substations
    farm = max(abs(farm), 1.0) * max(earlier.study.count / before.study.count, 1.0)
    change_price = earlier.study.settings.change_price
    if change_price is None:
        return Preferences(route=farm, pair=farm / 5, switch=farm / 25, feeder=3 * farm)
    return Preferences(route=change_price, pair=0.0, switch=0.0, feeder=3 * max(farm, change_price))
