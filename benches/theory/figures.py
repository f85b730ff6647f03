"""The figures of the README and the manual, from the command's own output."""

import argparse
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from PIL import Image

from benches.harness.output import figure_path, new_figure, save
from benches.made.signals import ROOT


def iterfilt(*arguments: str | Path) -> None:
    subprocess.run([ROOT / "target/release/iterfilt", *arguments], cwd=ROOT, check=True, stdout=subprocess.DEVNULL)


def numbers(*arguments: str) -> dict[str, pd.DataFrame]:
    with tempfile.TemporaryDirectory() as folder:
        iterfilt("verify", "theorem-4", "--save", folder, *arguments)
        return {
            name: pd.read_csv(f"{folder}/{name}.csv") for name in ("spectrum", "convergence", "response", "intervals")
        }


def triangle() -> None:
    found = numbers("--shape", "triangular", "--mask-length", "2", "--delta", "0.05")
    figure = new_figure(9, 3)
    left, right = figure.subplots(1, 2, width_ratios=[1, 2])
    left.plot([-3, -2, 0, 2, 3], [0, 0, 0.5, 0, 0], color="black")
    left.set(xlabel="x", ylabel="w(x)", title="Triangular filter, L = 2")
    response, (gamma, steps) = found["response"], found["intervals"].loc[0, ["gamma", "steps"]]
    for sign in (-1, 1):
        right.plot(sign * response["frequency"], response["response"], color="black")
        for start, end in found["intervals"][["from", "to"]].to_numpy():
            shaded = right.axvspan(sign * start, sign * end, color="tab:blue", alpha=0.2, linewidth=0)
    line = right.axhline(1 - (1 - gamma) ** (1 / steps), color="tab:red", linewidth=1)
    right.legend([line, shaded], ["threshold", "I(w, γ, N)"])
    right.set(xlim=(-1.6, 1.6), xlabel="ξ", ylabel="ŵ(ξ)", title=f"Its transform, with γ = {gamma} and N = {steps:g}")
    save(figure, "triangle")


def spectra() -> None:
    cases = {
        "Fokker-Planck, l = 8": ["--mask-length", "8"],
        "triangular, l = 8": ["--mask-length", "8", "--shape", "triangular"],
        "a plain mean of 9: not doubly convolved": ["--filter", ",".join("1" * 9)],
    }
    figure = new_figure(7.5, 3.4)
    panel = figure.subplots()
    for name, arguments in cases.items():
        spectrum = numbers("--size", "101", *arguments)["spectrum"]
        dots = panel.plot(spectrum["index"], spectrum["eigensolver"], ".", label=name)
        panel.plot(spectrum["index"], spectrum["cosine_formula"], linewidth=0.6, color=dots[0].get_color())
    panel.axhline(0, color="grey", linewidth=0.5)
    panel.set(xlabel="rank", ylabel="eigenvalue", title="W for n = 101: eigensolver (dots) and cosine formula (lines)")
    panel.legend()
    save(figure, "spectrum")


def convergence() -> None:
    history = numbers("--size", "1001")["convergence"]
    figure = new_figure(7.5, 3.6)
    panel = figure.subplots()
    for column, name in [("theorem_5_bound", "Theorem 5"), ("theorem_2_bound", "Theorem 2"), ("change", "measured")]:
        panel.loglog(history["step"], history[column], "-" if column == "change" else "--", label=name)
    panel.axhline(1e-3, color="grey", linewidth=0.8, label="δ = 0.001")
    panel.set(xlabel="step m", ylabel="norm of the next change", title="Noise of norm 1, n = 1001, l = 20")
    panel.set_xlim(1, np.max(history["step"]))
    panel.legend()
    save(figure, "convergence")


def crossing_chirps() -> None:
    t = np.arange(1500) / 1500
    signal = np.cos(2 * np.pi * (8 * t + 26 * t**2)) + (0.5 + t) * np.cos(2 * np.pi * (70 * t - 27 * t**2)) + 2 * t**2
    with tempfile.TemporaryDirectory() as folder:
        path = f"{folder}/crossing-chirps.csv"
        pd.DataFrame({"time (s)": t, "signal": signal}).to_csv(path, index=False)
        pictures: list[str | Path] = ["--plot", figure_path("chirps"), "--imfogram", figure_path("chirps-imfogram")]
        iterfilt("decompose", path, "--preset", "adaptive", "--frequency-axis", "linear", *pictures)


def cell() -> None:
    iterfilt("decompose", "data/cell.png", "--spacing", "0.107", "--plot", figure_path("cell"))
    # Panels of noise do not compress.
    Image.open(figure_path("cell")).convert("RGB").reduce(2).quantize().save(figure_path("cell"))


def main() -> None:
    crossing_chirps()
    pictures: list[str | Path] = ["--plot", figure_path("length-of-day"), "--imfogram", figure_path("imfogram")]
    iterfilt("decompose", "data/length-of-day.csv", *pictures)
    iterfilt("decompose", "data/length-of-day.csv", "--plot", figure_path("four-years"), "--zoom", "2020..2024")
    cell()
    triangle()
    spectra()
    convergence()


if __name__ == "__main__":
    argparse.ArgumentParser(description=__doc__).parse_args()
    main()
