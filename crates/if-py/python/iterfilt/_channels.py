"""The results of several channels."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ._result import Decomposition

if TYPE_CHECKING:
    import pandas as pd


class Decompositions(list[Decomposition]):
    """A list with a result for each channel. A channel that has a name answers to it too."""

    def __getitem__(self, key: Any) -> Any:
        if not isinstance(key, str):
            return super().__getitem__(key)
        names = [result.name for result in self]
        if key not in names:
            raise KeyError(f"no channel is named {key!r}; the names are {names}")
        return super().__getitem__(names.index(key))

    def to_frame(self) -> pd.DataFrame:
        """Each result's `to_frame()`, side by side under its name or its number."""
        import pandas as pd

        names = [number if result.name is None else result.name for number, result in enumerate(self)]
        return pd.concat([result.to_frame() for result in self], axis=1, keys=names)
