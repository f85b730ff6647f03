"""The accuracy targets that need no peer installed, so that CI holds the default preset to them."""

import baseline
import numpy as np
import pytest
import signals
from numpy.testing import assert_allclose

import iterfilt


def test_the_eight_signals():
    members = [signals.mixture(family) for family in range(len(signals.FAMILIES))]
    errors = [member.error(iterfilt.decompose(member.samples).rows) for member in members]
    assert signals.geometric_mean(errors) <= 0.011
    assert errors[2] < 0.05 and errors[4] < 0.03


@pytest.mark.parametrize("family", range(signals.NOISY_FAMILY))
def test_clean_signals_give_an_imf_per_oscillation_or_one_more(family):
    random = np.random.default_rng(family)
    for member in [signals.mixture(family), *(signals.mixture(family, random) for _ in range(30))]:
        result = iterfilt.decompose(member.samples)
        assert len(result.imfs) - len(member.oscillations) in (0, 1)
        assert member.error(result.rows) < 0.1


def test_a_faint_slow_tone_under_a_sweep_is_no_end_effect():
    sweep = signals.plain(0).samples
    slow = 0.02 * np.sin(2 * np.pi * 3.2 * np.arange(len(sweep)) / len(sweep))
    result = iterfilt.decompose(sweep + slow)
    assert len(result.imfs) == 2 and np.linalg.norm(result.imfs[1] - slow) < 0.3 * np.linalg.norm(slow)


@pytest.mark.parametrize(("family", "most"), list(enumerate([0.02, 0.05, 0.05, 0.01, 0.01, 0.01, 0.01, 0.01])))
def test_plain_signals_give_an_imf_per_oscillation(family, most):
    random = np.random.default_rng(family)
    for member in [signals.plain(family), *(signals.plain(family, random) for _ in range(30))]:
        result = iterfilt.decompose(member.samples)
        assert len(result.imfs) == len(member.oscillations) and member.error(result.rows) < most


def test_prediction_halves_the_end_effects_of_the_length_of_day():
    record = signals.length_of_day()
    assert signals.crop_error(record, "predict-curve") < signals.crop_error(record, "reflect") / 2


def test_the_numpy_baseline_is_the_same_algorithm():
    signal = signals.workload(4096)
    assert_allclose(baseline.decompose(signal), iterfilt.decompose(signal, preset="paper").rows, atol=1e-10)
