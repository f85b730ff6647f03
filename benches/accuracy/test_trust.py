"""The targets for error bars, p-values and denoising, on fewer draws than `trust.py` takes."""

import numpy as np
import pytest

import iterfilt
from benches.accuracy import scores
from benches.made import dirt, noises, rhythms, signals

pytestmark = pytest.mark.filterwarnings("ignore::iterfilt.IterfiltWarning")
PRESETS = ["default", "adaptive"]


@pytest.mark.parametrize("preset", [*PRESETS, "paper"])
def test_two_standard_errors_cover_nine_rows_of_ten_and_are_not_wide(preset):
    random = np.random.default_rng(0)
    members = [member for family in scores.FAMILIES.values() for member in family(random)]
    share, width, error = np.transpose([row for member in members for row in scores.of_rows(member, preset)])
    assert np.mean(share[error < 0.5] >= 0.85) >= 0.9 and 0.9 <= np.median(width) <= 1.6


@pytest.mark.parametrize("preset", PRESETS)
def test_they_cover_what_the_whole_record_says_of_the_last_cycle(preset):
    record = signals.length_of_day()[-8000:]
    rows = [row for samples in (4400, 5500, 6600, 7300) for row in scores.of_last_cycles(record, samples, preset)]
    assert np.mean([row.share for row in rows]) >= 0.9


@pytest.mark.parametrize("kind", range(len(dirt.GAPS)))
def test_they_cover_predicted_gaps(kind):
    random = np.random.default_rng(kind)
    members = [rhythms.draw(family, 1, random).mixture for family in (0, 0, 1, 1, 3)]
    found = [scores.in_gaps(own, dirt.gaps(kind, len(own.samples), random), "default") for own in members]
    share, width, _ = np.concatenate(found).T
    assert share.mean() >= 0.9 and np.median(width) < 2


@pytest.mark.parametrize("kind", noises.KINDS)
def test_few_imfs_of_any_noise_pass_for_signal(kind):
    assert scores.false_alarms(kind, 1000, "default", 60, np.random.default_rng(0)) < 0.08
    assert scores.false_alarms(kind, 1000, "adaptive", 25, np.random.default_rng(1)) < 0.08


@pytest.mark.parametrize("preset", PRESETS)
def test_a_faint_tone_in_pink_noise_is_found(preset):
    random = np.random.default_rng(0)
    assert sum(scores.finds_a_tone(period, preset, random) for period in np.geomspace(5, 80, 20)) >= 18


def test_faint_harmonics_of_a_short_sweep_are_not_noise():
    t = np.arange(400) / 400
    turns, swell = 44 * t - 9 * t**2, np.sin(np.pi * t) ** 2
    call = sum(size * swell * np.cos(2 * np.pi * order * turns) for order, size in enumerate([1, 1, 0.5, 0.1], 1))
    result = iterfilt.decompose(call + np.random.default_rng(0).normal(0, 0.01, 400), preset="adaptive")
    assert len(result.curves) == 4 and (result.p_values[:4] < 1e-3).all()


@pytest.mark.parametrize("preset", PRESETS)
def test_denoising_never_does_harm(preset):
    for kind, noise in np.ndindex(len(rhythms.KINDS), len(rhythms.NOISES)):
        member = rhythms.draw(kind, noise, np.random.default_rng([3, kind, noise])).mixture
        clean, found = np.sum(member.oscillations, axis=0), iterfilt.decompose(member.samples, preset=preset).denoised()
        most = [1, 0.7, 1, 1, 0.9][noise] * np.linalg.norm(member.samples - clean) + 1e-12 * np.linalg.norm(clean)
        assert np.linalg.norm(found - clean) <= most


@pytest.mark.parametrize("preset", PRESETS)
def test_denoising_keeps_bursts_and_the_length_of_day(preset):
    random, kept = np.random.default_rng(0), []
    for member in (scores.burst(random) for _ in range(8)):
        found, (burst,) = iterfilt.decompose(member.samples, preset=preset).denoised(), member.oscillations
        kept.append(found @ burst / (burst @ burst))
        assert np.std(found - burst) < 0.15
    # Of a burst of a few cycles, a tenth may lie in the next row, under its noise.
    assert min(kept) > 0.8 and np.median(kept) > 0.95
    record = signals.length_of_day()[-8000:]
    assert np.var(iterfilt.decompose(record, preset=preset).denoised() - record) < 1e-4 * np.var(record)
