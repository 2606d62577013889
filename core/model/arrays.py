"""Names for array types."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.floating]
Ints: TypeAlias = NDArray[np.integer]
Flags: TypeAlias = NDArray[np.bool_]
Points: TypeAlias = NDArray[np.complexfloating]  # x + iy, in metres
Geometries: TypeAlias = NDArray[np.object_]  # of shapely
