"""Images and volumes beside two peers: accuracy, speed, and the command's memory."""

import time
from collections.abc import Callable

import fields
import fifpy
import numpy as np
import pyfftw
import pysdkit
from output import print_table
from peers import Method, quiet
from scale import measure
from signals import Floats, geometric_mean

import iterfilt

DRAWS = 20


@quiet
def mif(field: Floats) -> Floats:
    method = fifpy.MIF()
    method.run(field)
    return np.asarray(method.data["IMC"])


@quiet
def faemd(field: Floats) -> Floats:
    return np.asarray(pysdkit.FAEMD2D(max_imfs=5).fit_transform(field))


def default(field: Floats) -> Floats:
    return iterfilt.decompose_field(field).rows


def accuracy() -> None:
    random, rows, everything = np.random.default_rng(15), [], []
    for family, name in enumerate(fields.FAMILIES):
        standard, members = fields.field(family), [fields.field(family, random) for _ in range(DRAWS)]
        results = [default(member.samples) for member in members]
        errors = [fields.error(*pair) for pair in zip(members, results, strict=True)]
        everything += errors
        spare = np.array([len(own) - 1 - len(standard.oscillations) for own in results])
        methods = [default, mif, faemd][: 3 if standard.samples.ndim == 2 else 1]
        cells = [f"{fields.error(standard, method(standard.samples)):.2g}" for method in methods] + ["-", "-"]
        counts = " / ".join(str(np.sum(own)) for own in (spare == 0, spare == 1, (spare < 0) | (spare > 1)))
        rows.append([name, *cells[:3], f"{geometric_mean(errors):.2g} / {max(errors):.2g}", counts])
    headings = ["field", "iterfilt", "iterativefiltering", "FAEMD", "random: mean / worst", "IMFs: right / +1 / other"]
    print_table("Error", headings, rows)
    print(f"\nGeometric mean over the random members: {geometric_mean(everything):.2g}")


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def beside(name: str, side: int, ours: Method, yardstick: str, theirs: Method, runs: int) -> list[str]:
    drawn = (fields.workload((side, side), seed) for seed in range(runs))
    times = np.median([[seconds(lambda: method(x)) for method in (ours, theirs)] for x in drawn], axis=0)  # noqa: B023
    return [name, f"{times[0]:.3f}", yardstick, f"{times[1]:.3f}", f"{times[0] / times[1]:.2g}"]


def speed() -> None:
    plan = pyfftw.builders.irfft2(np.zeros((2048, 1025), complex), threads=1, planner_effort="FFTW_MEASURE")
    counts = []

    def periodic(field: Floats) -> Floats:
        rows = iterfilt.decompose_field(field, boundary="periodic", threads=2).rows
        counts.append(len(rows))
        return rows

    def floor(field: Floats) -> Floats:
        for _ in range(counts[-1]):
            plan(output_array=pyfftw.empty_aligned(field.shape))
        return field

    rows = [
        beside("periodic, 2048²", 2048, periodic, "floor", floor, 15),
        beside("default, 1024²", 1024, default, "iterativefiltering", mif, 3),
        beside("default, 1024²", 1024, default, "FAEMD", faemd, 3),
    ]
    print_table("Speed", ["case", "seconds", "yardstick", "seconds", "ratio"], rows)


def main() -> None:
    accuracy()
    speed()
    headings = ["job", "rows", "seconds in all", "decomposing", "peak memory over the input's"]
    print_table("The command", headings, (measure(shape, ".npy", True) for shape in ((4096, 4096), (256, 256, 256))))


if __name__ == "__main__":
    main()
