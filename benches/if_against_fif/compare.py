"""A comparison paper's table and figure: IF, FIF and our presets on your signal, beside any EMD, CEEMDAN and VMD."""

import argparse
import time
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

import iterfilt
from benches.harness import peers, race
from benches.harness.output import new_figure, print_table, rounded, save, write_records
from benches.made.signals import Floats, Mixture

# Each method first runs on so many samples, to import and compile.
WARM_UP = 128

# The figure has each method's strongest components, unless the true ones are known.
DRAWN = 4


def methods(modes: int) -> dict[str, peers.Method]:
    def ours(**keywords: Any) -> peers.Method:
        return lambda signal: iterfilt.decompose(signal, threads=1, **keywords).rows

    def ceemdan(signal: Floats) -> Floats:
        return np.asarray(import_module("PyEMD").CEEMDAN(seed=0, parallel=False)(signal))

    own = {"IF": ours(preset="paper", engine="direct"), "FIF": ours(preset="paper")}
    own |= {preset: ours(preset=preset) for preset in ("fif", "fixed", "default", "adaptive")}
    return own | peers.installed(
        ("EMD", "PyEMD", lambda signal: peers.PEERS["EMD-signal"](signal)),
        ("CEEMDAN", "PyEMD", peers.quiet(ceemdan)),
        ("VMD", "vmdpy", lambda signal: peers.vmd(signal, modes)),
    )


def orthogonality(rows: Floats, signal: Floats) -> float:
    """Huang's index: the products of different components, over the signal's energy."""
    return float(abs(np.sum(rows.sum(axis=0) ** 2) - np.sum(rows**2)) / (signal @ signal or 1))


def draw(found: dict[str, Floats], parts: list[Floats]) -> None:
    count = len(parts) or DRAWN
    figure = new_figure(2.2 * len(found) + 0.5, 1.3 * count + 0.7)
    panels = figure.subplots(count, len(found), sharex=True, sharey="row" if parts else False, squeeze=False)
    for column, (name, rows) in zip(panels.T, found.items(), strict=True):
        column[0].set_title(name.replace("$", r"\$"))
        closest = [np.linalg.norm(rows - part, axis=1).argmin() for part in parts]
        for panel, part in zip(column, parts, strict=False):
            panel.plot(part, color="0.75", linewidth=2)
        for panel, row in zip(column, closest or np.sort(rows.var(axis=1).argsort()[-count:]), strict=False):
            panel.plot(rows[row], linewidth=0.6)
            panel.text(0.02, 0.97, str(row + 1), transform=panel.transAxes, va="top", backgroundcolor="w", size=8)
    figure.supxlabel("sample" + ("; the true parts are grey" if parts else ""), size=10)
    save(figure, "comparison")


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("signal", type=Path, help="any file that iterfilt reads")
    add("--column", help="which column of it, by name or number")
    add("--parts", nargs="+", default=[], metavar="COLUMN|FILE", help="the true components, if they are known")
    add("--modes", type=race.positive(int), help=f"for VMD; by default one more than the parts, or {DRAWN + 1}")
    add("--add", nargs="+", default=[], metavar="FILE.py:FUNCTION", help="your method, from a signal to its components")
    add("--only", nargs="+", metavar="NAME", help="leave out the other methods but IF")
    add("--output", type=Path, metavar="FILE", help="write the table to a .csv or .json file")
    options = parser.parse_args(arguments)
    race.check_output(options.output)
    signal = np.asarray(race.source(options.signal, options.column).record)
    read = [
        race.read(Path(own), "all") if Path(own).is_file() else race.read(options.signal, own) for own in options.parts
    ]
    parts = [part for own in read for part in np.atleast_2d(own)]
    if any(len(part) != len(signal) or not part.any() for part in parts):
        raise SystemExit(f"error: each of --parts must have the signal's {len(signal)} samples, and not be all zero")
    chosen = race.chosen(methods(options.modes or (len(parts) or DRAWN) + 1), options)
    found, records = dict[str, Floats](), list[dict[str, Any]]()

    def lines() -> Iterator[list[str]]:
        for name, method in chosen.items():
            method(np.random.default_rng(0).normal(size=WARM_UP))
            start = time.perf_counter()
            rows = found[name] = np.asarray(method(signal))
            record = {"method": name, "seconds": time.perf_counter() - start, "components": len(rows)}
            error = Mixture(signal, parts).error(rows) if parts else None
            records.append(record := record | {"orthogonality": orthogonality(rows, signal), "error": error})
            figures = [f"{record['orthogonality']:.2g}", str(len(rows)), rounded(records[-1]["seconds"])]
            yield [name, "-" if error is None else f"{error:.2g}", *figures]

    peers.print_versions("PyEMD", "vmdpy")
    headings = ["method", "error", "orthogonality", "components", "seconds"]
    print_table(f"{options.signal.name}, {len(signal)} samples, one run on one thread", headings, lines())
    if options.output:
        write_records(options.output, records)
    draw(found, parts)


if __name__ == "__main__":
    main()
