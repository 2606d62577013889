"""A windIO wind resource, in any of its three forms, as a table of wind for the whole farm."""

from typing import Any

import numpy as np

from ...formats.tables import Table
from ...geometry.arrays import Floats
from ...remarks import Remarks
from .document import Node

_AXES = ("time", "wind_direction", "wind_speed", "height", "x", "y", "wind_turbine")


def read_resource(resource: Node, centre_xy: Floats, hub_m: float | None, remarks: Remarks) -> dict[str, Any]:
    """Return the values of `climate`, and of `climate_height_m` where the plant states a height."""
    if resource.get("weibull_a"):
        keys = {"weibull_a": "weibull_a", "weibull_k": "weibull_k", "probability": "sector_probability"}
        along, speed = ["wind_direction"], "weibull_a"
    elif resource.get("probability"):
        keys = {"speed_ms": "wind_speed", "probability": "probability"}
        along, speed = ["wind_direction", "wind_speed"], "speed_ms"
    elif resource.get("time"):
        keys, along, speed = {"speed_ms": "wind_speed"}, ["time"], "speed_ms"
    else:
        raise resource.error("has no probability, weibull_a or time. Add one, or set wind.climate.")
    reader = _Reader(resource, along, centre_xy, hub_m)
    columns = {
        heading: reader.read(key) for heading, key in {"direction_deg": "wind_direction", **keys}.items()
    }
    if "wind_speed" in along and resource.get("sector_probability"):
        # Then each direction's probabilities may be shares of that direction, and not of all the time.
        sums = columns["probability"].sum(axis=1)
        if np.allclose(sums[sums > 0], 1, atol=0.1):
            columns["probability"] = columns["probability"] * reader.read("sector_probability")
    height_m = reader.height_m()
    if (shear := resource.get("shear")) and hub_m:
        height_m, alpha = height_m or shear["h_ref"].number(), shear["alpha"].number()
        if height_m <= 0 or not -1 < alpha < 1:
            raise shear.error("should have an alpha such as 0.1 and a height above 0.")
        if height_m != hub_m:
            columns[speed] = columns[speed] * (hub_m / height_m) ** alpha
            remarks.notes.append(
                f"The speeds of {resource.name} were taken from {height_m:g} m to the hub at {hub_m:g} m by "
                f"its own shear, with an exponent of {alpha:g}."
            )
        height_m = hub_m
    elif shear:
        height_m = height_m or shear["h_ref"].number()
    if reader.narrowed:
        remarks.warnings.append(
            f"{resource.name} varies over the site, and one climate serves the whole farm: "
            f"{' and '.join(reader.narrowed)}."
        )
    try:
        rows = np.column_stack([column.ravel() for column in np.broadcast_arrays(*columns.values())])
    except ValueError:
        raise resource.error(f"has lists of different lengths along {' or '.join(along)}.") from None
    if "wind_speed" in along:
        rows = rows[rows[:, -1] != 0]
    header, cells = list(columns), np.where(np.isnan(rows), None, rows).tolist()  # type: ignore[call-overload]
    if along == ["time"]:
        times = [time.value for time in resource["time"].each()]
        if len(times) != len(cells):
            raise resource["time"].error(f"has {len(times)} values for {len(cells)} speeds.")
        header, cells = ["time", *header], [[str(time), *row] for time, row in zip(times, cells, strict=True)]
    return {"climate": Table(resource.name, header, cells)} | (
        {"climate_height_m": height_m} if height_m else {}
    )


class _Reader:
    """Gives variables over the dimensions `along`, at the farm's centre and the height nearest the hub."""

    def __init__(self, resource: Node, along: list[str], centre_xy: Floats, hub_m: float | None) -> None:
        self._resource, self._along = resource, along
        self._wanted = {"x": centre_xy[0], "y": centre_xy[1], "height": hub_m or 100.0}
        self._level_m: float | None = None
        self.narrowed: dict[str, None] = {}

    def read(self, key: str) -> Floats:
        node = self._resource[key]
        data, dims = node.array(), self._dimensions(node, key)
        for dim in [dim for dim in dims if dim not in self._along]:
            data = self._narrow(node, data, dims.index(dim), dim, is_angle=key == "wind_direction")
            dims.remove(dim)
        missing = [dim for dim in self._along if dim not in dims]
        return data.reshape(data.shape + (1,) * len(missing)).transpose(
            [(dims + missing).index(d) for d in self._along]
        )

    def height_m(self) -> float | None:
        node = self._resource.get("reference_height") or self._resource.get("height")
        return self._level_m or (float(node.array().mean()) if node else None)

    def _dimensions(self, node: Node, key: str) -> list[str]:
        shape = node.array().shape
        if not isinstance(node.value, dict):
            dims = [key if key in self._along else self._along[0]][: len(shape)]
        else:
            dims = [dim.value for dim in node["dims"].each()] if node.get("dims") else []
            # Some files give each dimension's length in place of its name.
            lists = {axis: own for axis in _AXES if (own := self._resource.get(axis))}
            sizes = {
                len(own.value): axis for axis, own in reversed(lists.items()) if isinstance(own.value, list)
            }
            dims = [sizes.get(dim, str(dim)) if isinstance(dim, int) else str(dim) for dim in dims]
        if len(set(dims)) != len(dims) or len(dims) != len(shape):
            raise node.error(f"has {len(shape)} dimensions, and needs dims that name each.")
        return dims

    def _narrow(self, node: Node, data: Floats, axis: int, dim: str, is_angle: bool) -> Floats:
        if dim in self._wanted:
            places = self._resource[dim].numbers(data.shape[axis])
            nearest = int(np.abs(places - self._wanted[dim]).argmin())
            if dim == "height":
                self._level_m = float(places[nearest])
            elif len(places) > 1:
                self.narrowed[f"that at {dim} = {places[nearest]:.10g}"] = None
            return np.moveaxis(data, axis, 0)[nearest, ...]
        if data.shape[axis] == 1:
            return data.squeeze(axis)
        if dim != "wind_turbine":
            raise node.error(f"varies with {dim}, which cannot be used. Take that out, or set wind.climate.")
        self.narrowed["the mean of its turbines"] = None
        if is_angle:
            return np.angle(np.exp(1j * np.radians(data)).mean(axis), deg=True) % 360
        return data.mean(axis)
