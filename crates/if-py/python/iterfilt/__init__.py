"""Iterative Filtering: splits a signal into oscillating components (IMFs) and a trend.

>>> import numpy as np, iterfilt
>>> t = np.arange(4000) / 1000
>>> result = iterfilt.decompose(np.sin(2 * np.pi * 50 * t) + np.sin(2 * np.pi * 8 * t), rate=1000)
>>> result.imfs.shape, result.trend.shape
((2, 4000), (4000,))
>>> result.mean_frequencies.round().tolist()
[50.0, 8.0]
"""

from . import theory
from ._along import SpaceTime, decompose_along, decompose_space_time
from ._arguments import IterfiltWarning, Settings
from ._decompose import decompose, decompose_field
from ._native import VERSION as _VERSION
from ._read import Record, Records, inspect, read, write_wav
from ._replay import read_report
from ._research import spectrum, verify
from ._result import (
    Decomposition,
    Decompositions,
    EnvelopeSpectrum,
    FieldDecomposition,
    Imfogram,
    Instantaneous,
    MarginalSpectrum,
)
from ._stream import Stream

__version__ = _VERSION
__all__ = [
    "Decomposition",
    "Decompositions",
    "EnvelopeSpectrum",
    "FieldDecomposition",
    "Imfogram",
    "Instantaneous",
    "IterfiltWarning",
    "MarginalSpectrum",
    "Record",
    "Records",
    "Settings",
    "Stream",
    "decompose",
    "decompose_along",
    "decompose_field",
    "decompose_space_time",
    "SpaceTime",
    "inspect",
    "read",
    "read_report",
    "spectrum",
    "theory",
    "verify",
    "write_wav",
]

# Pickles name a class's module, and must outlive any move of the private ones.
for _public in map(globals().get, __all__):
    if isinstance(_public, type):
        _public.__module__ = __name__

# The bindings look up NumPy's tables and their own types at first use, under locks. A child that
# is forked meanwhile would inherit those locked, so the first use is here.
decompose([0.0], masks=[], shape=[1, 1]).orthogonality()
