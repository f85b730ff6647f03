"""The results of several channels."""

from __future__ import annotations

from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from . import _report
from ._result import Decomposition

if TYPE_CHECKING:
    from collections.abc import Mapping

    import pandas as pd


class Decompositions(list[Decomposition]):
    """A list with a result for each channel. A channel that has a name answers to it too.

    An integer is a position if there is one such, and else a name. `named` takes it as a name in any case.

    Attributes:
        by: For the series of a long table, the heading of their ids.
        failed: The ids of those that could not be decomposed, with the reasons.
    """

    by: Any = None
    failed: Mapping[Any, str] = MappingProxyType({})

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, slice):
            return super().__getitem__(key)
        if hasattr(key, "__index__") and (-len(self) <= key < len(self) or all(own.name != key for own in self)):
            return super().__getitem__(key)
        return self.named(key)

    def named(self, name: Any) -> Decomposition:
        """The result of the channel with this name."""
        names = [result.name for result in self]
        if name not in names:
            raise KeyError(f"no channel is named {name!r}; the names are {names}")
        return super().__getitem__(names.index(name))

    def report(self, path: _report.Path | None = None, *, force: bool = False) -> dict[str, Any]:
        """One report of all channels, or of all series of a long table. See `Decomposition.report`."""
        if self.by is None:
            return _report.of_signals(self, path, force)
        return _report.of_series(self, self.by, self.failed, path, force)

    def to_frame(self) -> pd.DataFrame:
        """Each result's `to_frame()`, side by side under its name or its number.

        The series of a long table give a long table: the id, the time and the rows, with zeros for those that a
        series lacks.
        """
        import pandas as pd

        if self.by is not None:
            labels = max((result.labels for result in self), key=len)
            frames = [result.to_frame().reindex(columns=labels, fill_value=0.0) for result in self]
            names = [self.by, frames[0].index.name or ("sample" if self[0].time is None else "time")]
            return pd.concat(frames, keys=[result.name for result in self], names=names).reset_index()
        names = [number if result.name is None else result.name for number, result in enumerate(self)]
        return pd.concat([result.to_frame() for result in self], axis=1, keys=names)
