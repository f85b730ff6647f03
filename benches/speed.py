"""IF against FIF, and both against other packages: one run, on the same signals."""

import time
from functools import partial

import baseline
import numpy as np
from output import new_figure, print_table, save
from peers import PEERS, Method
from signals import Floats, workload

import iterfilt

SIZES = [2**power for power in (6, 8, 10, 12, 14, 17, 20)]


def engine(name: str, signal: Floats) -> Floats:
    return iterfilt.decompose(signal, preset="paper", engine=name).rows


# Each method with the longest signal that it finishes in a minute or two. All of ours but the first
# use the paper preset, which costs the slow engines no DFT.
METHODS: dict[str, tuple[Method, int]] = {
    "default": (lambda signal: iterfilt.decompose(signal).rows, 2**20),
    "paper": (partial(engine, "fft"), 2**20),
    "direct": (partial(engine, "direct"), 2**17),
    "matrix": (partial(engine, "matrix"), 2**10),
    "NumPy baseline": (baseline.decompose, 2**20),
    "iterativefiltering": (PEERS["iterativefiltering"], 2**17),
    "emd": (PEERS["emd"], 2**20),
    "EMD-signal": (PEERS["EMD-signal"], 2**17),
}


def check_agreement() -> None:
    for name, n in [("direct", 2**14), ("matrix", 2**9), ("NumPy baseline", 2**14)]:
        signal = workload(n)
        fast, other = engine("fft", signal), METHODS[name][0](signal)
        difference = np.linalg.norm(fast - other) / np.linalg.norm(signal) if fast.shape == other.shape else np.inf
        print(f"fft and {name} differ by {difference:.1e} of the signal's norm at n = {n}")
        if not difference <= 1e-10:
            raise SystemExit("they disagree, so their times cannot be compared")


def measure(method: Method, n: int) -> tuple[float, int]:
    """The median over a second's runs, each on new noise, or one run if that takes longer; and the number of rows."""
    times: list[float] = []
    while sum(times) < 1:
        signal, start = workload(n, len(times)), time.perf_counter()
        rows = method(signal)
        times.append(time.perf_counter() - start)
    return float(np.median(times)), len(rows)


def rounded(value: float) -> str:
    """To two digits, without an exponent."""
    return f"{float(f'{value:.2g}'):,g}"


def draw(results: dict[str, dict[int, tuple[float, int]]]) -> None:
    figure = new_figure(7.5, 4.6)
    panel = figure.subplots()
    for name, by_size in results.items():
        style = "o-" if name in ("default", "paper", "direct", "matrix") else "s--"
        panel.loglog(list(by_size), [seconds for seconds, _ in by_size.values()], style, label=name, markersize=4)
    ratios = {n: seconds / results["paper"][n][0] for n, (seconds, _) in results["direct"].items()}
    tenfold = np.exp(np.interp(np.log(10), np.log(list(ratios.values())), np.log(list(ratios))))
    panel.axvline(tenfold, color="grey", linestyle=":", label=f"direct is 10 × paper: n ≈ {rounded(tenfold)}")
    panel.set_xscale("log", base=2)
    panel.set(xlabel="samples", ylabel="seconds for the whole decomposition")
    panel.grid(alpha=0.3)
    figure.legend(fontsize=8, loc="outside lower center", ncols=3)
    save(figure, "speed")


def main() -> None:
    check_agreement()
    results: dict[str, dict[int, tuple[float, int]]] = {name: {} for name in METHODS}
    for method, _ in METHODS.values():
        method(workload(256))  # Compiles what is compiled just in time.

    def row(n: int) -> list[str]:
        cells = [f"2^{n.bit_length() - 1}"]
        for name, (method, longest) in METHODS.items():
            if n > longest:
                cells.append("-")
                continue
            seconds, rows = results[name][n] = measure(method, n)
            size = f"{1e3 * seconds:.3g} ms" if name == "default" else f"{rounded(seconds / results['default'][n][0])}×"
            cells.append(f"{size} ({rows})")
        return cells

    print_table("Time, or time over the default's (rows)", ["n", *METHODS], map(row, SIZES))
    draw(results)


if __name__ == "__main__":
    main()
