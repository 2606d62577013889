"""Projected L-BFGS.

SciPy's L-BFGS-B calls a threaded BLAS at every step, which makes it several times slower on a busy machine,
and its TNC stalls where thousands of variables are at their limits.
"""

from collections import deque
from collections.abc import Callable

import numpy as np

from ..geometry.arrays import Floats

_MEMORY = 6


def dot(first: Floats, second: Floats) -> float:
    return float((first * second).sum())  # not `@`, which would wake the BLAS threads


def descend(
    function: Callable[[Floats], tuple[float, Floats]], at: Floats, low: Floats, high: Floats, calls: int
) -> Floats:
    """Toward the minimum, within the limits, of a convex function that returns its value and gradient."""
    value, slope = function(at)
    history: deque[tuple[Floats, Floats, float]] = deque(maxlen=_MEMORY)
    size, stride, direction = 0.01, 1.0, None
    for _ in range(calls):
        if direction is None:
            free = ~((at <= low) & (slope > 0) | (at >= high) & (slope < 0))
            direction, stride = -_newton_step(slope * free, history, size) * free, 1.0
            if dot(direction, slope) > -1e-12:
                break
        trial = np.clip(at + stride * direction, low, high)
        trial_value, trial_slope = function(trial)
        if trial_value >= value:
            stride *= 0.3
            continue
        moved, turned = trial - at, (trial_slope - slope) * free
        if (curvature := dot(moved, turned)) > 1e-16:
            history.append((moved, turned, curvature))
            size = curvature / dot(turned, turned)
        at, value, slope, direction = trial, trial_value, trial_slope, None
    return at


def _newton_step(slope: Floats, history: deque[tuple[Floats, Floats, float]], size: float) -> Floats:
    """The two-loop recursion: the gradient times an estimate of the inverse Hessian."""
    shares = []
    for moved, turned, curvature in reversed(history):
        shares.append(dot(moved, slope) / curvature)
        slope = slope - shares[-1] * turned
    step = size * slope
    for moved, turned, curvature in history:
        step += (shares.pop() - dot(turned, step) / curvature) * moved
    return step
