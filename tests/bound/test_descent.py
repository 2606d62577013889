import numpy as np
import pytest
from windcable.bound.descent import descend


def test_descent_finds_a_minimum_that_lies_on_a_limit():
    """With y held at 0, (x - 3)² + 10·(x + y - 1)² + (y + 4)² is least at x = 13/11."""

    def bowl(at):
        x, y = at
        slope = np.array([2 * (x - 3), 2 * (y + 4)]) + 20 * (x + y - 1)
        return (x - 3) ** 2 + 10 * (x + y - 1) ** 2 + (y + 4) ** 2, slope

    found = descend(bowl, np.array([5.0, 5.0]), np.array([-9.0, 0]), np.array([9.0, 9]), 60)
    assert found == pytest.approx([13 / 11, 0], abs=1e-5)
