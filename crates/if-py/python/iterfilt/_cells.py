"""The rows of the cells of an array in memory."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from . import _native
from ._arrays import Floats, contiguous, real_array

if TYPE_CHECKING:
    from ._settings import Settings


@dataclass(frozen=True)
class Plan:
    """What is the same for all cells."""

    settings: Settings
    curves: str | None
    repairs: dict[str, Any]
    time: tuple[float, float | None, float]
    """The step in the unit of periods and in seconds, and the length of a year."""
    samples: int
    places: Floats | None
    """Where they lie on the grid, if their times are uneven."""
    steps: tuple[tuple[float, str] | None, tuple[float, str] | None]
    """The step that a replay was made for, and that of the cells."""
    engine: str
    matrix_limit: int | None
    threads: int | None = None


def rows_of(
    values: Any, axis: int, corner: list[int], plan: Plan, count: int, is_whole: bool
) -> tuple[Floats, list[str]]:
    """So many rows, and any warnings. `corner` is where the values begin in the array, which may be all of it."""
    array = contiguous(real_array(values, "the array"))
    rows, warnings = _native.decompose_along(array, axis, corner, plan, plan.threads, is_whole)
    return rows.reshape(count, *array.shape), warnings
