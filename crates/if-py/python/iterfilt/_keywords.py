"""Keywords that come from other packages, or from a slip of the hand."""

from collections.abc import Iterable
from difflib import get_close_matches

_OURS = {
    "rate": ["fs", "sr", "sfreq", "sample_rate", "sampling_rate", "samplerate", "freq"],
    "time": ["t", "timeline", "times", "dt"],
    "max_imfs": ["max_imf", "nimfs", "maximfs"],
    "imfs": ["k", "n_imfs", "num_imfs", "n_components", "n_modes"],
    "nu": ["xi"],
    "max_steps": ["maxinner", "max_iter", "max_iteration"],
    "min_extrema": ["extpoints"],
    "mask_rule": ["alpha"],
}


def refuse_unknown(given: Iterable[str], known: Iterable[str]) -> None:
    """Raises a `TypeError` that names the keyword that was probably meant."""
    known = list(known)
    for keyword in given:
        if keyword not in known:
            meant = [ours for ours, theirs in _OURS.items() if keyword.lower() in theirs]
            meant += get_close_matches(keyword.lower(), known, 1)
            advice = f"here it is {meant[0]}=" if meant else "help() lists them"
            raise TypeError(f"there is no keyword {keyword!r}; {advice}")
