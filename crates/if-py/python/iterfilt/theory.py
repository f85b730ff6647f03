"""The objects of the theory: the filter, the moving average W, its spectrum, and the iteration s ← s - W s.

Most functions share these keywords.

- `boundary`: "periodic", "reflect", "symmetric", "antireflect" or "zero".
- `method`: "alif", "salif" or "resampled". With one, `mask_length` has a value for each sample.
- `shape`: "fokker-planck", "triangular", or samples of your own; `scaling`: "linear" or "quadratic".

>>> import numpy as np
>>> x = np.sin(np.arange(40.0))
>>> w = matrix(40, 6, boundary="symmetric")
>>> bool(np.allclose(iterates(x, 6, steps=1, boundary="symmetric")[1], x - w @ x))
True
"""

import json
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arguments import Floats, real_list
from ._research import shape_keyword

__all__ = ["frame_bounds", "history", "iterates", "matrix", "shape_quality", "spectrum", "taps"]

_MOST_COUNTS = 1 << 20


def taps(
    mask_length: float,
    *,
    shape: str | ArrayLike = "fokker-planck",
    taps: ArrayLike | None = None,
    scaling: str = "linear",
) -> Floats:
    """The whole filter w, centred, of odd length.

    >>> taps(2, shape="triangular").tolist()
    [0.0625, 0.25, 0.375, 0.25, 0.0625]
    """
    return _native.theory_taps(mask_length, shape_keyword(shape, taps), scaling)


def matrix(
    size: int,
    mask_length: ArrayLike,
    boundary: str = "periodic",
    method: str | None = None,
    *,
    shape: str | ArrayLike = "fokker-planck",
    taps: ArrayLike | None = None,
    scaling: str = "linear",
) -> Floats:
    """W, dense, of an order up to 2048."""
    return _native.theory_matrix(
        _average(size, mask_length, boundary, method, shape_keyword(shape, taps), scaling)
    ).reshape(int(size), -1)


def spectrum(
    size: int,
    mask_length: ArrayLike,
    boundary: str = "periodic",
    method: str | None = None,
    *,
    shape: str | ArrayLike = "fokker-planck",
    taps: ArrayLike | None = None,
    scaling: str = "linear",
) -> Floats | NDArray[np.complex128]:
    """The eigenvalues of `matrix`, from the largest real part down. Only those of ALIF are complex."""
    keywords = _average(size, mask_length, boundary, method, shape_keyword(shape, taps), scaling)
    values = _native.theory_spectrum(keywords).view(np.complex128)
    return values if method == "alif" else values.real.copy()


def iterates(
    x: ArrayLike,
    mask_length: ArrayLike,
    steps: int,
    boundary: str = "periodic",
    method: str | None = None,
    *,
    shape: str | ArrayLike = "fokker-planck",
    taps: ArrayLike | None = None,
    scaling: str = "linear",
    engine: str = "direct",
) -> Floats:
    """s₀ to s_steps, one to a row.

    `engine` is "direct", "matrix" or "fft". The last cannot do ALIF, SALIF or the boundary "zero", and does Resampled
    IF to the error of resampling.

    Raises:
        ValueError: Also if ALIF or SALIF diverges: once an iterate has twice the least norm so far.
    """
    signal = real_list(x, "x")
    keywords = _average(len(signal), mask_length, boundary, method, shape_keyword(shape, taps), scaling)
    return _native.theory_iterates(keywords, signal, steps, engine).reshape(-1, len(signal))


def history(
    x: ArrayLike,
    mask_length: float,
    steps: ArrayLike,
    *,
    shape: str | ArrayLike = "fokker-planck",
    taps: ArrayLike | None = None,
    scaling: str = "linear",
) -> dict[str, Floats]:
    """The convergence on a period, for m from 0 to `steps`, or for each m in a list, which may be huge.

    Returns:
        "step", m; "norm", ‖sₘ‖; "change", ‖sₘ₊₁ - sₘ‖; "sd", their ratio; and "theorem_2_bound" and
        "theorem_5_bound", the most that each allows the change.
    """
    counts = real_list(steps, "steps")
    if np.ndim(steps) == 0:
        if not (0 <= counts[0] <= _MOST_COUNTS and counts[0].is_integer()):
            raise ValueError(f"steps is {counts[0]}; it must be a whole number from 0 to {_MOST_COUNTS}, or a list")
        counts = [float(count) for count in range(int(counts[0]) + 1)]
    values = _native.theory_history(real_list(x, "x"), mask_length, counts, shape_keyword(shape, taps), scaling)
    names = ["norm", "change", "sd", "theorem_2_bound", "theorem_5_bound"]
    return {"step": np.array(counts), **dict(zip(names, values.reshape(-1, len(names)).T, strict=True))}


def frame_bounds(
    size: int,
    masks: ArrayLike,
    steps: ArrayLike,
    *,
    shape: str | ArrayLike = "fokker-planck",
    taps: ArrayLike | None = None,
    scaling: str = "linear",
) -> tuple[float, float]:
    """Bounds on the sum of the components' energies, over the signal's, under a fixed schedule on a period.

    `steps` is one count, or one for each mask. The root of the second bound is the gain: the most by which the
    components together move, over the change of the signal.

    >>> [round(bound, 3) for bound in frame_bounds(1000, [10], 5)]
    [0.5, 1.0]
    """
    lengths, counts = real_list(masks, "masks"), real_list(steps, "steps")
    if len(counts) not in (1, len(lengths)):
        raise ValueError(f"steps has {len(counts)} values; give one, or one for each of the {len(lengths)} masks")
    schedule = list(zip(lengths, counts * len(lengths), strict=False))
    least, most = _native.theory_frame_bounds(size, schedule, shape_keyword(shape, taps), scaling)
    return float(least), float(most)


def shape_quality(
    shape: str | ArrayLike = "fokker-planck", ratio: float = 0.5, *, taps: ArrayLike | None = None
) -> dict[str, float]:
    """How a shape parts two tones with this ratio of frequencies, with the first zero of ŵ on the higher one.

    Returns:
        "mask_length", which puts the zero there, in that tone's periods; "side_lobe", the largest ŵ past it;
        "resolution", the highest ratio at which 1% of the lower tone is left while no faster one loses over 1%;
        "steps", which leave 1% at the given ratio; "loss", the most that a faster tone loses in them; and "spread",
        the standard deviation in time, in periods, of the energy of the kernel that makes the remainder.
    """
    quality: dict[str, float] = json.loads(_native.theory_shape_quality(shape_keyword(shape, taps), ratio))
    return quality


def _average(
    size: int, mask_length: ArrayLike, boundary: str, method: str | None, shape: Any, scaling: str
) -> dict[str, Any]:
    masks = real_list(mask_length, "mask_length")
    return {"size": size, "boundary": boundary, "method": method, "masks": masks, "shape": shape, "scaling": scaling}
