"""Other decompositions, each as a function from a signal to rows that sum to it."""

import contextlib
import io
import warnings
from collections.abc import Callable

import emd
import fifpy
import numpy as np
import PyEMD
from signals import Floats

Method = Callable[[Floats], Floats]


def quiet(method: Method) -> Method:
    def run(signal: Floats) -> Floats:
        with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings(action="ignore"):
            return np.asarray(method(signal.copy()))

    return run


def iterativefiltering(**options: float) -> Method:
    def run(signal: Floats) -> Floats:
        fif = fifpy.FIF(**options)
        fif.run(signal)
        return np.asarray(fif.data["IMC"])

    return quiet(run)


def sift(signal: Floats) -> Floats:
    try:
        return np.asarray(emd.sift.sift(signal).T)
    except UnboundLocalError:  # How emd 0.8 says that it found no IMF.
        return signal[np.newaxis]


PEERS: dict[str, Method] = {
    "iterativefiltering": iterativefiltering(),
    "same, Xi = 2": iterativefiltering(Xi=2),
    "EMD-signal": quiet(lambda signal: PyEMD.EMD()(signal)),
    "emd": quiet(sift),
}
