"""Array types of the wavenumber domain."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array, csr_array

Complexes = NDArray[np.complex128]
# Real or complex, in single or double precision. Long histories are kept in single.
Numbers = NDArray[Any]
Sparse: TypeAlias = "csr_array[Any]"


def real_times(matrix: "Numbers | Sparse | csc_array[Any]", values: Numbers) -> Numbers:
    """A real matrix times a complex one, at half the cost of making both complex."""
    pairs = np.ascontiguousarray(values).view(values.real.dtype)
    product = np.ascontiguousarray(matrix @ pairs)
    return product.view(np.result_type(product.dtype, np.complex64))


def diagonal(values: Numbers) -> Sparse:
    places = np.arange(len(values) + 1)
    return csr_array((values, places[:-1], places))
