"""For those who study the method."""

import json
from typing import Any

from numpy.typing import ArrayLike

from . import _native
from ._arrays import Floats, real_list


def verify(
    claim: str | None = None,
    *,
    size: int | None = None,
    shape: str | ArrayLike | None = None,
    mask_length: float | None = None,
    filter: ArrayLike | None = None,
    delta: float | None = None,
    seed: int = 0,
    signal: ArrayLike | None = None,
    counter_examples: bool = False,
) -> dict[str, list[dict[str, Any]]]:
    """Checks the claims of Cicone and Zhou (2021) numerically, as `iterfilt verify --json` does.

    Args:
        claim: A name such as "theorem-4", with all its parts. By default, all.
        size: The order of the matrix, from 4 to 2048.
        shape: "fokker-planck", "triangular", or samples of your own.
        mask_length: The filter's half support in samples, from 2 to 2048.
        filter: An odd number of taps to use as they are, without double convolution.
        delta: That of Theorems 2 and 5, for a signal of norm 1.
        seed: Seeds the random signals.
        signal: From 4 to 2048 samples of your own.
        counter_examples: Run each check on its counter-example instead; all should fail.

    Returns:
        "claims" and "measurements". A claim's "holds" is None if no case meets its hypotheses.

    >>> verify("corollary-1", filter=[1, 2, 1])["claims"][0]["holds"]
    True
    """
    keywords = {
        "claim": claim,
        "size": size,
        "shape": None if shape is None else _shape(shape),
        "mask_length": mask_length,
        "filter": None if filter is None else real_list(filter, "filter"),
        "delta": delta,
        "seed": seed,
        "signal": None if signal is None else real_list(signal, "signal"),
        "counter_examples": counter_examples,
    }
    report: dict[str, list[dict[str, Any]]] = json.loads(_native.verify(keywords))
    return report


def spectrum(
    size: int,
    mask_length: float,
    *,
    shape: str | ArrayLike = "fokker-planck",
    scaling: str = "linear",
    engine: str = "fft",
) -> Floats:
    """The `size` eigenvalues of the circulant matrix W.

    With `engine="fft"` they are in the order of `numpy.fft.fftfreq`. With `engine="matrix"` they
    come from a dense eigensolver, which knows no frequencies, so from the largest down.

    >>> spectrum(4, 2, shape="triangular").round(12).tolist()
    [1.0, 0.25, 0.0, 0.25]
    """
    return _native.spectrum(size, mask_length, _shape(shape), scaling, engine)


def _shape(shape: str | ArrayLike) -> str | list[float]:
    return shape if isinstance(shape, str) else real_list(shape, "shape")
