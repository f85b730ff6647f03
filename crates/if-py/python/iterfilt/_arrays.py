"""From whatever holds numbers to arrays of float64."""

from typing import Any

import numpy as np
from numpy.ma import MaskedArray
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]


def real_array(x: ArrayLike, name: str) -> Floats:
    """`x` by position, with NaN where it is masked or missing. It may share memory with `x`."""
    # NumPy would join the items' values, and drop what they say of gaps.
    if isinstance(x, list | tuple) and any(map(_marks_gaps, set(map(type, x)))):
        x = [real_array(item, name) for item in x]
    array = np.asanyarray(x)
    if array.dtype.kind == "c":
        raise ValueError(f"{name} is complex; pass its real part, imaginary part or modulus")
    if array.dtype.kind == "O" and hasattr(x, "isna"):
        table: Any = x
        array = np.where(table.isna(), np.nan, array)
    if array.dtype.kind not in "biufO":
        raise ValueError(f"{name} has dtype {array.dtype}, but must hold real numbers")
    try:
        floats = array.astype(np.float64, copy=False)
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"{name} must hold real numbers: {error}") from None
    return floats.filled(np.nan) if isinstance(floats, MaskedArray) else np.asarray(floats)


def _marks_gaps(kind: type) -> bool:
    # Whatever makes an array of itself may make a masked one, as a netCDF4 variable does.
    is_plain = kind is np.ndarray or issubclass(kind, np.generic)
    return issubclass(kind, list | tuple) or (hasattr(kind, "__array__") and not is_plain)


def real_list(x: ArrayLike, name: str) -> list[float]:
    """A number or a vector, as a list."""
    array = real_array(x, name)
    if array.ndim > 1:
        raise ValueError(f"{name} has shape {array.shape}, but must be a number or a list of numbers")
    return [float(value) for value in np.atleast_1d(array)]


def contiguous(array: Floats) -> Floats:
    """As the native code needs it; a copy only if it is not so already."""
    return array if array.flags.c_contiguous and array.flags.aligned else array.copy(order="C")
