"""The tables of error bars, p-values and denoising."""

import argparse
import warnings
from collections.abc import Iterable

import numpy as np
import pywt

import iterfilt
from benches.accuracy import scores
from benches.accuracy.scores import Coverage, Preset
from benches.harness.output import print_table
from benches.made import dirt, noises, rhythms
from benches.made.records import real_records
from benches.made.signals import Floats, geometric_mean

PRESETS: list[Preset] = ["default", "adaptive"]
DRAWS = 8

# No constant was chosen on these draws.
SEED = 43


def cell(rows: Iterable[Coverage]) -> str:
    share, width, _ = np.transpose(list(rows))
    return f"{np.mean(share >= 0.85):.0%} / {np.median(width):.2g}"


def error_bars() -> None:
    def of_family(index: int, family: scores.Family, preset: Preset) -> list[Coverage]:
        random = np.random.default_rng([SEED, index])
        return [row for _ in range(DRAWS) for member in family(random) for row in scores.of_rows(member, preset)]

    presets: list[Preset] = [*PRESETS, "paper"]
    table = {
        name: [of_family(index, family, preset) for preset in presets]
        for index, (name, family) in enumerate(scores.FAMILIES.items())
    }
    table["all"] = [[row for own in table.values() for row in own[column]] for column in range(len(presets))]
    table["those with an error under 0.5"] = [[row for row in own if row.error < 0.5] for own in table["all"]]
    for name in ["in white or heavy-tailed noise", "in 1/f noise or a random walk", "tones, clean"]:
        members = [own for seed in range(DRAWS) for own in scores.FAMILIES[name](np.random.default_rng([SEED, seed]))]
        table[f"the trend: {name}"] = [[scores.of_trend(own, "noise" in name, p) for own in members] for p in presets]
    rows = ([name, *map(cell, own)] for name, own in table.items())
    print_table("Error bars: components covered / median width", ["oscillations", *presets], rows)


def guesswork() -> None:
    def gaps(family: str, preset: Preset) -> str:
        random = np.random.default_rng(SEED)
        kinds = [(member, kind) for kind in range(len(dirt.GAPS)) for member in scores.FAMILIES[family](random)]
        found = (scores.in_gaps(own, dirt.gaps(kind, len(own.samples), random), preset) for own, kind in kinds)
        return cell(row for own in found for row in own)

    def ends(record: Floats, preset: Preset) -> str:
        lengths = (len(record) * np.array([0.55, 0.65, 0.75, 0.85, 0.93])).astype(int)
        return cell(row for samples in lengths for row in scores.of_last_cycles(record, samples, preset))

    families = ["in white or heavy-tailed noise", "tones in noise", "tones, clean"]
    rows = [[f"gaps: {name}", *(gaps(name, preset) for preset in PRESETS)] for name in families]
    rows += [[f"the end: {name}", *(ends(own, preset) for preset in PRESETS)] for name, own in real_records().items()]
    print_table("Guesswork: components covered / median width", ["where", *PRESETS], rows)


def p_values() -> None:
    def rates(kind: str, samples: int) -> str:
        each = (scores.false_alarms(kind, samples, own, 100, np.random.default_rng([SEED, samples])) for own in PRESETS)
        return " / ".join(f"{100 * share:.1f}" for share in each)

    lengths = [150, 500, 3000]
    rows = ([kind, *(rates(kind, samples) for samples in lengths)] for kind in noises.KINDS)
    print_table("IMFs of noise with p under 0.05, in %: default / adaptive", ["noise", *map(str, lengths)], rows)

    def power(period: float, preset: Preset) -> str:
        random = np.random.default_rng(SEED)
        return str(sum(scores.finds_a_tone(period, preset, random) for _ in range(100)))

    periods = [8, 25, 60, 100, 150]
    found = ([preset, *(power(period, preset) for period in periods)] for preset in PRESETS)
    print_table("A faint tone in 1/f noise: found, of 100", ["period", *map(str, periods)], found)


def wavelet_shrinkage(x: Floats) -> Floats:
    """BayesShrink on symlets of order 8, with the noise from the finest level."""
    coarse, *details = pywt.wavedec(x.copy(), "sym8")
    variance = (np.median(np.abs(details[-1])) / 0.6745) ** 2
    limits = (variance / np.sqrt(max(np.mean(own**2) - variance, 1e-30)) for own in details)
    shrunk = [pywt.threshold(own, limit, "soft") for own, limit in zip(details, limits, strict=True)]
    return np.asarray(pywt.waverec([coarse, *shrunk], "sym8")[: len(x)])


def denoising() -> None:
    def ratios(x: Floats, clean: Floats, noise: Floats, wiener: Floats) -> list[float]:
        default, adaptive = (iterfilt.decompose(x, preset=preset) for preset in PRESETS)
        told = iterfilt.decompose(x, preset="adaptive", noise=noise)
        found = [default.denoised(), adaptive.denoised(), told.denoised(), default.denoised(0.05)]
        return [float(np.std(own - clean) / np.std(x - clean)) for own in [*found, wavelet_shrinkage(x), wiener]]

    def of_rhythms(kind: int, noise: int, seed: int) -> list[float]:
        random = np.random.default_rng([SEED, kind, noise, seed])
        drawn = rhythms.draw(kind, noise, random)
        clean = np.sum(drawn.mixture.oscillations, axis=0)
        return ratios(drawn.mixture.samples, clean, drawn.again(random)[-1], drawn.wiener().sum(axis=0))

    def of_burst(seed: int) -> list[float]:
        random = np.random.default_rng([SEED, seed])
        member = scores.burst(random)
        x, (clean,) = member.samples, member.oscillations
        power = np.abs(np.fft.rfft(clean)) ** 2
        return ratios(x, clean, random.standard_normal(len(x)), np.fft.irfft(np.fft.rfft(x) * power / (power + len(x))))

    table = {
        f"rhythms, {name} noise": [of_rhythms(kind, noise, seed) for kind, seed in np.ndindex(len(rhythms.KINDS), 5)]
        for noise, name in enumerate(rhythms.NOISES)
        if noise
    }
    table["a burst of nine deviations"] = [of_burst(seed) for seed in range(20)]
    rows = (
        [name, *(f"{geometric_mean(own):.2f} / {own.max():.2f}" for own in np.transpose(draws))]
        for name, draws in table.items()
    )
    headings = ["signal", *PRESETS, "adaptive, told the noise", "whole IMFs", "wavelets", "Wiener"]
    print_table("Denoising: error over the input's, geometric mean / worst", headings, rows)

    def removed(record: Floats) -> list[str]:
        result = iterfilt.decompose(record)
        found = (result.denoised(), result.denoised(0.05), wavelet_shrinkage(record))
        return [f"{np.var(own - record) / np.var(record):.2%}" for own in found]

    real = ([name, *removed(record)] for name, record in real_records().items())
    print_table("Denoising: variance removed", ["record", "default", "whole IMFs", "wavelets"], real)


def main() -> None:
    with warnings.catch_warnings(action="ignore", category=iterfilt.IterfiltWarning):
        for table in (error_bars, guesswork, p_values, denoising):
            table()


if __name__ == "__main__":
    argparse.ArgumentParser(description=__doc__).parse_args()
    main()
