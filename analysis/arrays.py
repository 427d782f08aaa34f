"""Array types. A day is a float: elapsed days, or days since 1970-01-01 UTC on a site."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
