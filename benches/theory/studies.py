"""What the paper leaves open: boundaries, a mask for each sample, frames, and the filter's shape."""

import argparse
import warnings
from typing import Any

import numpy as np
from scipy.signal import get_window

import iterfilt
from benches.harness.output import new_figure, print_table, rounded, save
from benches.harness.tally import mean_and_worst
from benches.made import rhythms
from benches.made.signals import FAMILIES, Floats, length_of_day, mixture
from iterfilt import theory

LINEAR = ["periodic", "reflect", "symmetric", "antireflect", "zero"]
LOCAL = {"alif": "ALIF", "salif": "SALIF", "resampled": "Resampled IF"}
WINDOWS = {
    "Bartlett": "bartlett",
    "cosine": "cosine",
    "Hann": "hann",
    "Hamming": "hamming",
    "Blackman": "blackman",
    "Kaiser, β = 6": ("kaiser", 6),
    "Kaiser, β = 9": ("kaiser", 9),
}
SHAPES: dict[str, str | list[float]] = {
    "`fokker-planck`": "fokker-planck",
    "`triangular`": "triangular",
    **{name: np.maximum(get_window(own, 257, fftbins=False), 0).tolist() for name, own in WINDOWS.items()},
}


def boundaries() -> None:
    """Crops of a real record, whose whole gives the truth."""
    record, size, mask, steps = length_of_day(), 400, 30, 20
    truth = theory.iterates(record, mask, steps, "symmetric", engine="fft")[-1]
    starts = np.random.default_rng(0).integers(700, len(record) - 700 - size, 100)
    figure, rows = new_figure(9, 3.3), []
    left, right = figure.subplots(1, 2)
    for boundary in [*LINEAR, "predict"]:
        keywords: dict[str, Any] = {"masks": [mask], "steps": steps, "boundary": boundary, "engine": "direct"}
        misses = [
            iterfilt.decompose(record[at : at + size], **keywords).rows[0] - truth[at : at + size] for at in starts
        ]
        profile = np.sqrt(np.mean(np.square(misses), axis=0)) / truth.std()
        right.semilogy(np.arange(size // 2) / mask, profile[: size // 2], label=boundary)
        norm = "-"
        if boundary in LINEAR:
            left.plot(theory.spectrum(24, 6, boundary)[:10], "o-", markersize=3)
            norm = f"{np.linalg.norm(np.eye(size) - theory.matrix(size, mask, boundary), 2):.2f}"
        rows.append([f"`{boundary}`", norm, rounded(np.sqrt(np.mean(profile**2))), rounded(profile[0])])
    print_table("Boundaries: RMS error over the IMF's", ["boundary", "‖I - W‖", "error", "at the end"], rows)
    left.set(xlabel="index", ylabel="eigenvalue", title="The largest eigenvalues, n = 24, l = 6")
    right.set(xlabel="mask lengths from the end", ylabel="RMS error over the IMF's", title="Crops of the length of day")
    right.legend(fontsize="small")
    save(figure, "boundaries")


def local_masks() -> None:
    figure = new_figure(9, 3.3)
    left, right = figure.subplots(1, 2)
    swinging, start = 16 + 8 * np.sin(np.arange(256) * np.pi / 8), np.random.default_rng(0).standard_normal(256)
    for method, name in LOCAL.items():
        # Powers of the matrix, since the iteration stops once it diverges.
        step, counts = np.eye(256) - theory.matrix(256, swinging, method=method), np.geomspace(1, 4e4, 40).astype(int)
        norms = [np.linalg.norm(np.linalg.matrix_power(step, count) @ start) for count in counts]
        left.loglog(counts, np.divide(norms, np.linalg.norm(start)), label=name)
    left.set(xlabel="steps", ylabel="‖sₘ‖ / ‖s₀‖", title="Masks that vary fast")
    left.legend(fontsize="small")

    # Two chirps an octave apart, which each triple, so that no fixed mask parts them.
    time = np.arange(3000)
    frequency = 0.02 * 3 ** (time / len(time))
    phase = 2 * np.pi * np.cumsum(frequency)
    higher, inner = np.cos(phase), slice(600, -600)
    signal, masks = higher + np.cos(phase / 2 + 1), theory.shape_quality()["mask_length"] / frequency

    def errors(found: Floats) -> Floats:
        return np.asarray(np.linalg.norm((found - higher)[..., inner], axis=-1) / np.linalg.norm(higher[inner]))

    curves = {name: errors(theory.iterates(signal, masks, 1000, "symmetric", own)) for own, name in LOCAL.items()}
    curves["one mask"] = errors(theory.iterates(signal, masks[len(time) // 2], 1000, "symmetric"))
    rows = [[name, rounded(own.min()), str(own.argmin())] for name, own in curves.items()]
    for name, own in curves.items():
        right.loglog(np.arange(1, len(own)), own[1:], label=name)
    guided, adaptive = iterfilt.decompose(signal, guide=frequency), iterfilt.decompose(signal, preset="adaptive")
    for name, result in {"demodulation, given the track": guided, "demodulation, finding it": adaptive}.items():
        error = errors(result.rows).min()
        rows.append([name, rounded(error), "its own"])
    right.axhline(error, color="black", linestyle="--", label="demodulation")
    print_table("The higher of two chirps, away from the ends", ["method", "least error", "steps"], rows)
    right.set(xlabel="steps", ylabel="relative error", title="The higher of two chirps")
    right.legend(fontsize="small")
    save(figure, "local-masks")


def frames() -> None:
    size, masks, counts = 4096, [6, 12, 24, 48, 96], [1, 3, 10, 30, 100, 1000]
    figure = new_figure(9, 3)
    left, right = figure.subplots(1, 2)
    rows = iterfilt.decompose(np.eye(size)[0], masks=masks, steps=10, boundary="periodic").rows
    responses, frequencies = np.fft.rfft(rows).real[:, 1:], np.fft.rfftfreq(size)[1:]
    left.semilogx(frequencies, responses.T, linewidth=0.8)
    left.semilogx(frequencies, np.sum(responses**2, axis=0), color="black", label="sum of squares")
    left.set(xlabel="cycles per sample", ylabel="response", title="Six components, 10 steps", xlim=(2e-3, 0.5))
    left.legend(loc="lower left", fontsize="small")

    gains = []
    for boundary in LINEAR:
        keywords: dict[str, Any] = {"masks": masks[:3], "steps": 10, "boundary": boundary, "engine": "direct"}
        gains.append(np.linalg.norm([iterfilt.decompose(own, **keywords).rows.ravel() for own in np.eye(300)], 2))
    right.barh(LINEAR, gains)
    right.set(xlabel="gain", title="Four components, 300 samples")
    print_table("Gain", ["", *LINEAR], [["gain", *(f"{gain:.2f}" for gain in gains)]])
    bounds = [f"{theory.frame_bounds(size, masks, count)[0]:.2f}" for count in counts]
    print_table("Six components", ["steps", *map(str, counts)], [["lower frame bound", *bounds]])
    save(figure, "frames")


def shapes() -> None:
    random = np.random.default_rng(28)
    smooth = [mixture(family, random) for family in range(len(FAMILIES)) for _ in range(5)]
    natural = [
        rhythms.draw(kind, noise, random).mixture
        for kind in range(len(rhythms.KINDS))
        for noise in (0, 1, 2)
        for _ in range(2)
    ]
    rows: list[list[str]] = []
    figure, ratios = new_figure(9, 3.5), np.linspace(0.3, 0.9, 25)
    left, right = figure.subplots(1, 2)
    for name, shape in SHAPES.items():
        curve = [theory.shape_quality(shape, ratio) for ratio in ratios]
        left.semilogy(ratios, [own["loss"] for own in curve], linewidth=2.5 if not rows else 1)
        right.plot(ratios, [own["spread"] for own in curve], label=name.strip("`"), linewidth=2.5 if not rows else 1)
        quality = theory.shape_quality(shape, 0.7)
        figures = [quality[key] for key in ("mask_length", "resolution", "steps", "loss", "spread")]
        errors = (
            [own.error(iterfilt.decompose(own.samples, shape=shape).rows) for own in members]
            for members in (smooth, natural)
        )
        rows.append([name, *map(rounded, figures), *map(mean_and_worst, errors)])
    headings = ["shape", "mask", "resolution", "steps", "loss", "spread", "smooth mixtures", "natural rhythms"]
    print_table("Shapes: steps, loss and spread at a ratio of 0.7; arithmetic mean / worst errors", headings, rows)
    left.set(xlabel="ratio of the tones", ylabel="most that a faster tone loses")
    right.set(xlabel="ratio of the tones", ylabel="spread, in periods")
    right.legend(fontsize="x-small", ncols=2)
    save(figure, "shapes")


if __name__ == "__main__":
    argparse.ArgumentParser(description=__doc__).parse_args()
    warnings.simplefilter("ignore", iterfilt.IterfiltWarning)
    for study in (boundaries, local_masks, frames, shapes):
        study()
