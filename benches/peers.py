"""Other decompositions, each as a function from a signal to rows that sum to it."""

import contextlib
import io
import warnings
from collections.abc import Callable

import emd
import fifpy
import numpy as np
import PyEMD
import pysdkit
import vmdpy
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


def _with_rest(signal: Floats, modes: Floats) -> Floats:
    return np.vstack([modes, signal - modes.sum(axis=0)])


def vmd(signal: Floats, modes: int) -> Floats:
    """VMD must be told how many modes there are, and takes only an even length."""
    even = np.append(signal, signal[-1:][: len(signal) % 2])
    return _with_rest(signal, vmdpy.VMD(even, alpha=2000, tau=0, K=modes, DC=0, init=1, tol=1e-7)[0][:, : len(signal)])


@quiet
def dd_acmd(signal: Floats) -> Floats:
    return _with_rest(signal, pysdkit.DD_ACMD(fs=len(signal), k_max=6, max_iter=60)(signal))


PEERS: dict[str, Method] = {
    "iterativefiltering": iterativefiltering(),
    "same, Xi = 2": iterativefiltering(Xi=2),
    "EMD-signal": quiet(lambda signal: PyEMD.EMD()(signal)),
    "emd": quiet(sift),
}
