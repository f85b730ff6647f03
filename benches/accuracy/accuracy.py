"""How well iterfilt and its peers recover known components, and how little the ends disturb it."""

import argparse

import numpy as np
from matplotlib.colors import LogNorm

import iterfilt
from benches.accuracy import following, natural, repairs
from benches.harness.output import new_figure, print_table, save
from benches.harness.peers import PEERS, Method, installed, iterativefiltering, print_versions
from benches.harness.tally import comparison, held_out, mean_and_worst, print_comparison, scored
from benches.made import signals
from benches.made.records import real_records
from benches.made.signals import FAMILIES, PLAIN_FAMILIES, Floats, Mixture, geometric_mean, mixture, plain

DRAWS = 10
METHODS: dict[str, Method] = {
    "default": lambda signal: iterfilt.decompose(signal).rows,
    "adaptive": lambda signal: iterfilt.decompose(signal, preset="adaptive").rows,
    "paper": lambda signal: iterfilt.decompose(signal, preset="paper").rows,
    **PEERS,
}


def compare(title: str, names: list[str], families: list[list[Mixture]]) -> None:
    def scores(member: Mixture) -> list[tuple[float, int]]:
        found = (method(member.samples) for method in METHODS.values())
        return [(member.error(rows), len(rows)) for rows in found]

    table = np.array([[scores(member) for member in members] for members in families])
    counts = ["median components", *(f"{count:g}" for count in np.median(table[..., 1], axis=(0, 1)))]
    print_comparison(title, METHODS, [*comparison(names, table[..., 0]), counts])


def extra_imfs(kind: str, members: list[Mixture]) -> None:
    results = [iterfilt.decompose(member.samples) for member in members]
    extras = [len(result.imfs) - len(member.oscillations) for member, result in zip(members, results, strict=True)]
    errors = [member.error(result.rows) for member, result in zip(members, results, strict=True)]
    rows = [[str(extra), str(extras.count(extra))] for extra in sorted(set(extras))]
    print_table(f"{len(members)} random {kind} signals", ["IMFs less oscillations", "signals"], rows)
    print(f"\nError, arithmetic mean / worst: {mean_and_worst(errors)}")


def crop_test() -> None:
    boundaries, records = ["periodic", "reflect", "antireflect", "predict", "predict-curve"], real_records()

    def errors(record: Floats, boundary: str) -> tuple[float, float]:
        shifted = [signals.crop_error(record, boundary, shift) for shift in np.linspace(-0.2, 0.2, 17)]
        return signals.crop_error(record, boundary), geometric_mean(shifted)

    table = np.array([[errors(record, boundary) for boundary in boundaries] for record in records.values()])
    named = zip([*records, "geometric mean"], [*table, np.exp(np.log(table).mean(axis=0))], strict=True)
    rows = [[name, *(f"{middle:.3f} / {shifted:.3f}" for middle, shifted in row)] for name, row in named]
    print_table("Crop test: middle third / 17 shifted thirds", ["record", *boundaries], rows)


def joint_rules() -> None:
    rules = [(masks, joint) for masks in ("gap", "extrema") for joint in ("pooled", "angle")]

    def error(kind: str, seed: int, mask_rule: str, joint_rule: str) -> float:
        mixtures = signals.channels(kind, held_out(2, seed))
        samples = [member.samples for member in mixtures]
        results = iterfilt.decompose(samples, axis=1, joint=True, mask_rule=mask_rule, joint_rule=joint_rule)
        return float(np.mean([member.error(result.rows) for member, result in zip(mixtures, results, strict=True)]))

    kinds = ["any phases", "proportional", "unlike units", "a tone missing from each", "noisy"]
    rows = [
        [kind, *(f"{scored([error(kind, seed, *rule) for seed in range(DRAWS)]).mean():.2g}" for rule in rules)]
        for kind in kinds
    ]
    headings = ["channels", *(f"{masks} masks, {joint}" for masks, joint in rules)]
    print_table("Joint rules: arithmetic mean error", headings, rows)


def with_our_steps(signal: Floats) -> Floats:
    """The IF peer's rows with as many steps as we take, and with its own few. The better ones count."""
    steps = iterfilt.decompose(signal, preset="fixed", max_steps=4096).steps
    patient = iterativefiltering(Xi=2, delta=1e-20, MaxInner=steps[0], NIMFs=4)
    return np.vstack([patient(signal), PEERS["same, Xi = 2"](signal)])


def separation_map() -> None:
    frequencies, amplitudes = np.linspace(0.05, 0.95, 19), np.geomspace(0.01, 100, 13)
    shown: dict[str, Method] = {
        "iterfilt": METHODS["default"],
        "fixed, up to 4096 steps": lambda signal: iterfilt.decompose(signal, preset="fixed", max_steps=4096).rows,
    }
    shown |= installed(("iterativefiltering", "fifpy", with_our_steps))
    shown |= {name: PEERS[name] for name in PEERS.keys() & {"EMD-signal"}}
    figure = new_figure(11, 3.2)
    panels = figure.subplots(1, len(shown), sharey=True)
    for panel, (name, method) in zip(panels, shown.items(), strict=True):
        grid = [[signals.two_tones(frequency, amplitude) for frequency in frequencies] for amplitude in amplitudes]
        errors = [[member.error(method(member.samples)) for member in row] for row in grid]
        mesh = panel.pcolormesh(frequencies, np.log10(amplitudes), errors, norm=LogNorm(1e-3, 1), cmap="magma_r")
        panel.set(title=name, xlabel="frequency, slow over fast")
    panels[0].set_yticks([-2, -1, 0, 1, 2], ["0.01", "0.1", "1", "10", "100"])
    panels[0].set_ylabel("amplitude, slow over fast")
    figure.colorbar(mesh, ax=panels, label="relative error", extend="both")
    save(figure, "two-tones")


def main() -> None:
    print_versions("fifpy", "PyEMD", "emd")
    natural.main()
    following.main()
    random = held_out(1)
    for title, names, make in [("Steady", FAMILIES, mixture), ("Plain", PLAIN_FAMILIES, plain)]:
        compare(title, names, [[make(family, random) for _ in range(DRAWS)] for family in range(len(names))])
    extra_imfs("noise-free", [mixture(family, random) for family in range(signals.NOISY_FAMILY) for _ in range(100)])
    extra_imfs("plain", [plain(family, random) for family in range(len(PLAIN_FAMILIES)) for _ in range(100)])
    crop_test()
    joint_rules()
    separation_map()
    repairs.main()


if __name__ == "__main__":
    argparse.ArgumentParser(description=__doc__).parse_args()
    main()
