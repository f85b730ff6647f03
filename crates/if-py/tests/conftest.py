import numpy as np
import pytest


@pytest.fixture
def tones():
    """40 Hz, 5 Hz and a ramp: 4 s at 500 Hz."""
    t = np.arange(2000) / 500
    return np.array([np.sin(2 * np.pi * 40 * t), 2 * np.cos(2 * np.pi * 5 * t), t])


@pytest.fixture
def signal(tones):
    return tones.sum(axis=0)
