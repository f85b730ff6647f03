"""How the errors of many draws are summed up, in every table alike."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from benches.harness.output import print_table
from benches.made.signals import Floats, geometric_mean

# No user could tell smaller errors apart, and they would sway a geometric mean.
FLOOR = 1e-3
# Draws from this seed are only reported. To choose a constant, draw from another.
HELD_OUT = 20_200


def held_out(*keys: int) -> np.random.Generator:
    return np.random.default_rng([HELD_OUT, *keys])


def scored(errors: ArrayLike) -> Floats:
    """A row of zeros has an error of 1, so no answer counts as worse."""
    return np.asarray(np.clip(errors, FLOOR, 1), dtype=float)


def mean_and_worst(errors: ArrayLike) -> str:
    return f"{scored(errors).mean():.2g} / {scored(errors).max():.2g}"


def comparison(families: Sequence[str], errors: ArrayLike) -> list[list[str]]:
    """A line for each family and three for all, from errors by family, draw and method. Ours is the first method."""
    table = scored(errors)
    every = table.reshape(-1, table.shape[-1]).T
    rows = [[name, *map(mean_and_worst, own.T)] for name, own in zip(families, table, strict=True)]
    return [
        *rows,
        ["all", *map(mean_and_worst, every)],
        ["all, geometric mean", *(f"{geometric_mean(own):.2g}" for own in every)],
        ["draws that beat the first column", "", *(f"{np.sum(own < every[0])} of {len(own)}" for own in every[1:])],
    ]


def print_comparison(title: str, methods: Iterable[str], rows: Iterable[Sequence[str]]) -> None:
    print_table(f"{title}: arithmetic mean / worst error", ["signal", *methods], rows)
