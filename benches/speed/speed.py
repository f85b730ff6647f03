"""The default against the other presets and against other packages, each at its own defaults, on the same signals."""

import argparse
from collections.abc import Iterator
from typing import Any

import iterfilt
from benches.harness import race
from benches.harness.output import new_figure, print_table, rounded, save, write_records
from benches.harness.peers import NATIVE_PEERS, PEERS, Method
from benches.harness.race import Race, Source

SIZES = [2**power for power in (6, 8, 10, 12, 14, 17, 20)]
PRESETS = ["default", "paper", "adaptive"]


def preset(name: str, threads: int | None) -> Method:
    settings = None if name == "default" else iterfilt.Settings(preset=name)
    return lambda signal: iterfilt.decompose(signal, settings, threads=threads).rows


def report(source: Source, methods: dict[str, Method], options: argparse.Namespace) -> list[dict[str, Any]]:
    own, records = Race(options), list[dict[str, Any]]()

    def rows() -> Iterator[list[str]]:
        for samples in source.sizes(options.sizes, SIZES):
            found, cells = own.run(methods, race.draws(source, samples), samples), {}
            if "default" not in found:
                return
            for name, (spent, result) in found.items():
                ratio = spent / found["default"][0]
                records.append(
                    {"signal": source.name, "samples": samples, "method": name}
                    | {"seconds": spent, "over_default": ratio, "rows": len(result)}
                )
                time = f"{rounded(1e3 * spent)} ms" if name == "default" else f"{rounded(ratio)}×"
                cells[name] = f"{time} ({len(result)})"
            yield [f"{samples:,}", *(cells.get(name, "-") for name in methods)]

    print_table(f"Time, or time over the default's (components): {source.name}", ["n", *methods], rows())
    own.print_dropped()
    return records


def draw(records: list[dict[str, Any]]) -> None:
    figure = new_figure(7.5, 4.6)
    panel = figure.subplots()
    for signal, name in dict.fromkeys((one["signal"], one["method"]) for one in records):
        points = [
            (one["samples"], one["seconds"]) for one in records if (one["signal"], one["method"]) == (signal, name)
        ]
        label = name if signal == "workload" else f"{name}, {signal}".replace("$", r"\$")
        panel.loglog(*zip(*points, strict=True), "o-" if name in PRESETS else "s--", label=label, markersize=4)
    panel.set(xlabel="samples", ylabel="seconds for the whole decomposition")
    panel.grid(alpha=0.3)
    figure.legend(fontsize=8, loc="outside lower center", ncols=4)
    save(figure, "speed")


def main(arguments: list[str] | None = None) -> None:
    options = race.parser(__doc__, "a method of yours, from a signal to its components").parse_args(arguments)
    race.check_output(options.output)
    peers = NATIVE_PEERS | {name: PEERS[name] for name in ("emd", "EMD-signal", "iterativefiltering") if name in PEERS}
    methods = race.chosen({name: preset(name, options.threads) for name in PRESETS} | peers, options)
    print(f"Peers that are installed: {', '.join(peers) or 'none'}; benches/peers.txt lists them all.")
    records = [record for source in race.sources(options) for record in report(source, methods, options)]
    if options.output:
        write_records(options.output, records)
    if options.plot and records:
        draw(records)


if __name__ == "__main__":
    main()
