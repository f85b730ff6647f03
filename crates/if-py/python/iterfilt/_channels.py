"""The results of several channels."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ._result import Decomposition

if TYPE_CHECKING:
    import pandas as pd


class Decompositions(list[Decomposition]):
    """A list with a result for each channel. A channel that has a name answers to it too.

    An integer is a position if there is one such, and else a name. `named` takes it as a name in any case.
    """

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

    def to_frame(self) -> pd.DataFrame:
        """Each result's `to_frame()`, side by side under its name or its number."""
        import pandas as pd

        names = [number if result.name is None else result.name for number, result in enumerate(self)]
        return pd.concat([result.to_frame() for result in self], axis=1, keys=names)
