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
    """Return a point nearer to the minimum of a convex function.

    Args:
        function: Returns the value and the gradient at a point.
        at: The point to start from.
        low, high: The limits of each variable.
        calls: The most evaluations of the function.
    """
    value, gradient = function(at)
    history: deque[tuple[Floats, Floats, float]] = deque(maxlen=_MEMORY)
    size = 0.01
    stride = 1.0
    direction = None
    for _ in range(calls):
        if direction is None:
            free = ~((at <= low) & (gradient > 0) | (at >= high) & (gradient < 0))
            direction = -_newton_step(gradient * free, history, size) * free
            stride = 1.0
            if dot(direction, gradient) > -1e-12:
                break
        trial = np.clip(at + stride * direction, low, high)
        trial_value, trial_gradient = function(trial)
        if trial_value >= value:
            stride *= 0.3
            continue
        moved = trial - at
        gradient_change = (trial_gradient - gradient) * free
        if (curvature := dot(moved, gradient_change)) > 1e-16:
            history.append((moved, gradient_change, curvature))
            size = curvature / dot(gradient_change, gradient_change)
        at = trial
        value = trial_value
        gradient = trial_gradient
        direction = None
    return at


def _newton_step(gradient: Floats, history: deque[tuple[Floats, Floats, float]], size: float) -> Floats:
    """The two-loop recursion: the gradient times an estimate of the inverse Hessian."""
    shares = []
    for moved, gradient_change, curvature in reversed(history):
        shares.append(dot(moved, gradient) / curvature)
        gradient = gradient - shares[-1] * gradient_change
    step = size * gradient
    for moved, gradient_change, curvature in history:
        step += (shares.pop() - dot(gradient_change, step) / curvature) * moved
    return step
