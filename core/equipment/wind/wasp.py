"""WAsP's wind climates: observed (.tab) and generalised (.lib, as from the Global Wind Atlas)."""

import io

import numpy as np

from ...errors import InputError
from ...formats.decoding import check_size, decode
from ...formats.spelling import is_number, shown, to_number
from ...geometry.arrays import Floats
from ...limits import MAX_SECTORS, MAX_WASP_BYTES
from ...model.farm.wind import Climate
from .binning import Sectors, from_histogram, from_weibull
from .heights import Hub

_WATER_ROUGHNESS_M = 0.0002  # what WAsP's roughness of 0 stands for


class _Lines:
    """The lines of numbers under a file's title."""

    def __init__(self, data: bytes, name: str) -> None:
        check_size(len(data), MAX_WASP_BYTES, name)
        self.name, self.line = name, 1
        text, _ = decode(data, name)
        lines = [(n, line.replace(";", " ").split()) for n, line in enumerate(io.StringIO(text), 1)]
        # The title may be empty, or be pushed down by empty lines.
        lines = [(n, words) for n, words in lines[1:] if words]
        if lines and text.partition("\n")[0].strip() == "" and not all(map(is_number, lines[0][1])):
            del lines[0]
        self.left = lines[::-1]

    def error(self, why: str) -> InputError:
        return InputError(f"{self.name}, line {self.line}: {why}")

    def take(self, what: str) -> list[float]:
        if not self.left:
            raise InputError(f"{self.name} ends before {what}. Export it again.")
        self.line, words = self.left.pop()
        try:
            return [to_number(word.rstrip(",").replace(",", ".")) for word in words]
        except ValueError:
            raise self.error(f"{shown(' '.join(words))} should be {what}. Export the file again.") from None

    def row(self, count: int, what: str) -> Floats:
        """Read a row of values that are not negative. It may be wrapped over several lines."""
        values = self.take(what)
        while len(values) < count:
            values += self.take(what)
        if len(values) != count or not 0 <= min(values) <= max(values) < 1e9:
            raise self.error(
                f"expected {what}: {count} values, none negative. Look for one lost or mistyped."
            )
        return np.array(values)

    def count(self, value: float, what: str) -> int:
        if not (1 <= value <= MAX_SECTORS and value == int(value)):
            raise self.error(f"{value:g} is not a number of {what}, which goes from 1 to {MAX_SECTORS}.")
        return int(value)

    def sectors(self, count: int, offset_deg: float = 0.0) -> Sectors:
        share = self.row(count, "the sectors' frequencies")
        if not any(abs(share.sum() / whole - 1) <= 0.05 for whole in (1, 100, 1000)):
            raise self.error(f"the sectors' frequencies sum to {share.sum():g}. They should sum to 100.")
        return Sectors(offset_deg + np.arange(count) * 360 / count, share / share.sum())


def read_tab(data: bytes, name: str, hub: Hub) -> Climate:
    """Read a WAsP observed wind climate.

    Each row is a speed bin's upper limit and its frequency within each sector.
    """
    lines = _Lines(data, name)
    place = lines.take("the latitude, longitude and height")
    if len(place) != 3:
        raise lines.error("a WAsP .tab file has the latitude, longitude and height here.")
    form = lines.take("the number of sectors, the speed factor and the direction offset")
    if len(form) < 3 or not 0 < form[1] <= 100 or abs(form[2]) > 360:
        raise lines.error("a WAsP .tab file has the number of sectors, a speed factor and an offset here.")
    if any(form[3:]):
        raise lines.error(f"files of type {form[3]:g} are not read. Export the climate as a plain histogram.")
    count = lines.count(form[0], "sectors")
    sectors = lines.sectors(count, form[2])
    limits = [0.0]
    rows: list[Floats] = []
    while lines.left or not rows:
        row = lines.row(count + 1, "a speed and its frequency in each sector")
        if row[0] == 0 and len(limits) == 1:
            row[0] = 1e-6  # a bin of calms
        if not limits[-1] < row[0] * form[1] <= 150:
            raise lines.error(f"the speed {row[0]:g} should rise above the last, and be in m/s.")
        limits.append(row[0] * form[1])
        rows.append(row[1:])
    if form[1] != 1 and len(rows) > 2 and np.allclose(np.diff(limits[1:]), form[1] ** 2, rtol=0.02):
        raise InputError(
            f"{name} has a speed factor of {form[1]:g}, which is also the width of its speed bins. Some "
            "programs write that width where the format has the factor, after the number of sectors. "
            "If the speeds are in m/s, change the factor to 1."
        )
    shares = np.array(rows).T
    sums = shares.sum(axis=1)
    _check_complete(name, sums, sectors, hub)
    shares /= np.maximum(sums, 1e-300)[:, None]
    hub.remarks.notes.append(
        f"Wind: {name}, a histogram of {count} sectors and {len(rows)} speed bins"
        + (f", with speeds times {form[1]:g} and turned by {form[2]:g}°." if form[1:3] != [1, 0] else ".")
    )
    limits_ms = np.array(limits) * hub.speed_factor(name, place[2])
    return from_histogram(name, sectors, limits_ms, shares, hub.turbine)


def _check_complete(name: str, sums: Floats, sectors: Sectors, hub: Hub) -> None:
    blowing = sectors.share > 0
    if (empty := blowing & (sums == 0)).any():
        raise InputError(
            f"{name}: sector {np.argmax(empty) + 1} has a frequency but no speeds. Export it again."
        )
    if np.abs(sums[blowing] - 1000).max() > 20:
        hub.remarks.warnings.append(
            f"The speed frequencies of {name} sum to between {sums[blowing].min():g} and {sums.max():g} in a "
            "sector, not 1000, and were scaled. Check that the file is not cut short."
        )


def read_lib(data: bytes, name: str, hub: Hub) -> Climate:
    """Read a generalised wind climate.

    For each roughness class it has the sectors' frequencies, then Weibull A and k at each height.
    """
    lines = _Lines(data, name)
    counts = lines.take("the numbers of roughness classes, heights and sectors")
    if len(counts) != 3:
        raise lines.error("a WAsP .lib file has the numbers of roughness classes, heights and sectors here.")
    classes, levels, count = map(lines.count, counts, ("roughness classes", "heights", "sectors"))
    roughness_m = np.maximum(lines.row(classes, "the roughness lengths"), _WATER_ROUGHNESS_M)
    heights_m = lines.row(levels, "the heights")
    if (np.diff(heights_m, prepend=0) <= 0).any():
        raise lines.error("the heights should rise from above 0.")
    climates = []
    for _ in range(classes):
        sectors = lines.sectors(count)
        climates.append((sectors, np.array([_weibull_rows(lines, sectors) for _ in range(levels)])))
    if lines.left:
        lines.take("the end of the file")
        raise lines.error("there are more rows than line 2 announces. Export the file again.")

    nearest = int(np.argmin(np.abs(np.log(roughness_m / hub.settings.roughness_m))))
    sectors, weibull = climates[nearest]
    hub_m = hub.height_m(name)
    level_m = float(np.clip(hub_m, heights_m[0], heights_m[-1]))
    weights = [np.interp(np.log(level_m), np.log(heights_m), unit) for unit in np.eye(levels)]
    scale_ms, shape = np.tensordot(weights, weibull, 1)
    hub.remarks.notes.append(
        f"Wind: {name}, {count} Weibull sectors for a roughness of {roughness_m[nearest]:g} m, with A and k "
        f"interpolated to {level_m:g} m in the logarithm of height. It is a generalised climate: "
        "coasts and terrain near the farm are not in it."
    )
    if not 0.2 < roughness_m[nearest] / hub.settings.roughness_m < 5:
        hub.remarks.warnings.append(
            f"{name} has no class near wind.roughness_m = {hub.settings.roughness_m:g}; "
            f"that of {roughness_m[nearest]:g} m is used."
        )
    if hub.settings.climate_height_m is not None:
        hub.remarks.warnings.append(f"wind.climate_height_m is not used: {name} has heights of its own.")
    if level_m != hub_m:
        scale_ms *= hub.log_law(name, level_m)
    return from_weibull(name, sectors, scale_ms, shape, hub.turbine)


def _weibull_rows(lines: _Lines, sectors: Sectors) -> list[Floats]:
    rows = []
    for what, low, high in (("Weibull A", 0.01, 50), ("Weibull k", 0.3, 20)):
        row = np.where(sectors.share > 0, lines.row(len(sectors.share), what), 1.0)
        if row.min() < low or row.max() > high:
            raise lines.error(f"{what} should lie between {low:g} and {high:g}. Export the file again.")
        rows.append(row)
    return rows
