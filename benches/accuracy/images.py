"""Images and volumes beside two peers: accuracy, speed, and the command's memory."""

import argparse
from importlib import import_module
from importlib.util import find_spec

import numpy as np

import iterfilt
from benches.harness.output import print_table
from benches.harness.peers import Method, installed, quiet
from benches.harness.tally import comparison, held_out, mean_and_worst, print_comparison
from benches.harness.timing import seconds
from benches.made import fields
from benches.made.signals import Floats, Mixture
from benches.speed.scale import measure

DRAWS = 10


@quiet
def mif(field: Floats) -> Floats:
    method = import_module("fifpy").MIF()
    try:
        method.run(field)
    except ValueError:  # It does that where an axis has no extrema. All is then trend.
        return field[np.newaxis]
    return np.asarray(method.data["IMC"])


@quiet
def faemd(field: Floats) -> Floats:
    return np.asarray(import_module("pysdkit").FAEMD2D(max_imfs=5).fit_transform(field))


PEERS = installed(("iterativefiltering", "fifpy", mif), ("FAEMD", "pysdkit", faemd))


def default(field: Floats) -> Floats:
    return iterfilt.decompose_field(field).rows


def accuracy() -> None:
    def scores(member: Mixture) -> list[float]:
        """The IMFs that we have to spare, and each method's error. The peers take only images."""
        ours, peers = default(member.samples), list(PEERS.values()) if member.samples.ndim == 2 else []
        found = [ours, *(method(member.samples) for method in peers)]
        return [len(ours) - 1 - len(member.oscillations), *(fields.error(member, rows) for rows in found)]

    random = held_out(7)
    *images, volumes = (
        np.array([scores(fields.field(family, random)) for _ in range(DRAWS)]) for family in range(len(fields.FAMILIES))
    )
    rows = comparison(fields.FAMILIES[:-1], np.array(images)[..., 1:])
    rows.append([fields.FAMILIES[-1], mean_and_worst(volumes[:, 1]), *"-" * len(PEERS)])
    print_comparison("Random fields", ["iterfilt", *PEERS], rows)
    spare = np.concatenate([own[:, 0] for own in (*images, volumes)])
    print(
        f"\nOf {len(spare)} fields, {np.sum(spare == 0)} get an IMF for each wave, and {np.sum(spare == 1)} one more."
    )


def beside(name: str, side: int, ours: Method, yardstick: str, theirs: Method, runs: int) -> list[str]:
    drawn = (fields.workload((side, side), seed) for seed in range(runs))
    times = np.median([[seconds(method, x) for method in (ours, theirs)] for x in drawn], axis=0)
    return [name, f"{times[0]:.3f}", yardstick, f"{times[1]:.3f}", f"{times[0] / times[1]:.2g}"]


def beside_the_floor() -> list[str]:
    plan = import_module("pyfftw").builders.irfft2(
        np.zeros((2048, 1025), complex), threads=1, planner_effort="FFTW_MEASURE"
    )
    counts = []

    def periodic(field: Floats) -> Floats:
        rows = iterfilt.decompose_field(field, boundary="periodic", threads=2).rows
        counts.append(len(rows))
        return rows

    def floor(field: Floats) -> Floats:
        for _ in range(counts[-1]):
            plan(output_array=import_module("pyfftw").empty_aligned(field.shape))
        return field

    return beside("periodic, 2048²", 2048, periodic, "floor", floor, 15)


def speed() -> None:
    rows = [beside_the_floor()] if find_spec("pyfftw") else []
    rows += [beside("default, 1024²", 1024, default, *peer, 3) for peer in PEERS.items()]
    print_table("Speed", ["case", "seconds", "yardstick", "seconds", "ratio"], rows)


def main() -> None:
    accuracy()
    speed()
    headings = ["job", "components", "seconds in all", "decomposing", "peak memory over the input's"]
    print_table("The command", headings, (measure(shape, ".npy", True) for shape in ((4096, 4096), (256, 256, 256))))


if __name__ == "__main__":
    argparse.ArgumentParser(description=__doc__).parse_args()
    main()
