"""The five real records. The first two are the IERS's, and the rest come with statsmodels."""

import astropy_iers_data
import numpy as np
from statsmodels import datasets

from benches.made import signals
from benches.made.signals import Floats


def real_records() -> dict[str, Floats]:
    earth = np.loadtxt(astropy_iers_data.IERS_B_FILE)
    return {
        "length of day": signals.length_of_day(),
        "polar motion, x": earth[:, 5],
        "Mauna Loa CO2, weekly": datasets.co2.load_pandas().data["co2"].interpolate().to_numpy(),
        "sunspots, yearly": datasets.sunspots.load_pandas().data["SUNACTIVITY"].to_numpy(),
        "Pacific sea temperature, monthly": datasets.elnino.load_pandas().data.to_numpy()[:, 1:].ravel(),
    }
