"""For those who study the method."""

import json
from typing import Any

from numpy.typing import ArrayLike

from . import _native
from ._arguments import Floats, real_list


def verify(
    claim: str | None = None,
    *,
    size: int | None = None,
    shape: str | ArrayLike | None = None,
    mask_length: float | None = None,
    filter: ArrayLike | None = None,
    taps: ArrayLike | None = None,
    delta: float | None = None,
    seed: int = 0,
    signal: ArrayLike | None = None,
    counter_examples: bool = False,
    tables: bool = True,
) -> dict[str, Any]:
    """Checks the claims of Cicone and Zhou (2021) numerically, as `iterfilt verify --json` does.

    Args:
        claim: A name such as "theorem-4", with all its parts. By default, all.
        size: The order of the matrix, from 4 to 2048.
        shape: "fokker-planck", "triangular", or samples of your own.
        mask_length: The filter's half support in samples, from 2 to 2048.
        filter: An odd number of taps to use as they are, in place of a shape and a mask length.
        taps: The same as `filter`.
        delta: That of Theorems 2 and 5, for a signal of norm 1.
        seed: Seeds the random signals.
        signal: From 4 to 2^20 samples of your own. Claims that need the matrix take 2048.
        counter_examples: Run each check on its counter-example instead; all should fail.
        tables: Whether to give the tables, which diagonalise a matrix of up to 2048 rows.

    Returns:
        "claims", "measurements" and "tables". A claim's "holds" is None if no case meets its hypotheses, or if
        it does not use all that was given. The tables are those that `iterfilt verify --save` writes: "spectrum",
        "convergence", "response" and "intervals", each a list for each column, with None where there is no number.

    >>> verify("corollary-1", filter=[1, 2, 1])["claims"][0]["holds"]
    True
    """
    if taps is not None and filter is not None:
        raise ValueError("taps and filter are the same; give one")
    filter = taps if filter is None else filter
    keywords = {
        "claim": claim,
        "size": size,
        "shape": None if shape is None else shape_keyword(shape),
        "mask_length": mask_length,
        "filter": None if filter is None else real_list(filter, "filter"),
        "delta": delta,
        "seed": seed,
        "signal": None if signal is None else real_list(signal, "signal"),
        "counter_examples": counter_examples,
        "tables": tables,
    }
    report: dict[str, Any] = json.loads(_native.verify(keywords))
    if "tables" in report:
        report["tables"] = {table["name"]: _columns(table) for table in report["tables"]}
    return report


def _columns(table: dict[str, Any]) -> dict[str, list[Any]]:
    rows = [(case, *values) for case, values in table["rows"]]
    return {name: [row[index] for row in rows] for index, name in enumerate(["case", *table["columns"]])}


def spectrum(
    size: int,
    mask_length: float,
    *,
    shape: str | ArrayLike = "fokker-planck",
    taps: ArrayLike | None = None,
    scaling: str = "linear",
    engine: str = "fft",
) -> Floats:
    """The `size` eigenvalues of the circulant matrix W.

    With `engine="fft"` they are in the order of `numpy.fft.fftfreq`. With `engine="matrix"` they
    come from a dense eigensolver, which knows no frequencies, so from the largest down.

    >>> spectrum(4, 2, shape="triangular").round(12).tolist()
    [1.0, 0.25, 0.0, 0.25]
    """
    return _native.spectrum(size, mask_length, shape_keyword(shape, taps), scaling, engine)


def shape_keyword(shape: str | ArrayLike, taps: ArrayLike | None = None) -> Any:
    if taps is not None:
        if not (isinstance(shape, str) and shape == "fokker-planck"):
            raise ValueError("taps are the filter itself; leave out shape")
        return {"taps": real_list(taps, "taps")}
    return shape if isinstance(shape, str) else real_list(shape, "shape")
