"""Cubes: cells a second in one process and on Dask's workers, a cube beyond their memory, and the command's memory."""

import argparse
import os
import signal
import subprocess
import sys
import tempfile
import threading
from functools import partial
from pathlib import Path
from typing import Any

import dask.array as da
import numpy as np
import xarray as xr
from distributed import Client, LocalCluster

import iterfilt
from benches.harness.output import print_table, rounded
from benches.harness.timing import seconds
from benches.made.signals import ROOT

MONTHS, WIDTH = 480, 1000
WORKER_MEGABYTES = 600
SETTINGS: dict[str, dict[str, Any]] = {
    "bands": {"band_periods": [6, 24, 96]},
    "imfs": {"imfs": 3},
    "seasons": {"seasons": [12]},
}


def cube(lines: int) -> xr.DataArray:
    """Lazy, with a line of cells to a chunk."""
    noise = da.random.default_rng(0).standard_normal((MONTHS, lines, WIDTH), chunks=(-1, 1, -1), dtype="f4")
    year = np.sin(np.arange(MONTHS, dtype="f4") * np.pi / 6)[:, None, None]
    return xr.DataArray(noise + 3 * year, dims=("time", "y", "x"), name="v")


def cluster(workers: int) -> LocalCluster:
    limit = f"{WORKER_MEGABYTES}MB"
    return LocalCluster(
        n_workers=workers, threads_per_worker=1, memory_limit=limit, host="127.0.0.1", dashboard_address=None
    )


def store_to_store(source: Path, target: Path, keywords: dict[str, Any]) -> None:
    rows = iterfilt.decompose_along(xr.open_zarr(source, consolidated=False).v, **keywords)
    rows.to_zarr(target, mode="w", consolidated=False)


def throughput(folder: Path) -> None:
    lines, source = 40, folder / "small.zarr"
    cube(lines).to_zarr(source, consolidated=False)
    values, columns = cube(lines).values, []
    for threads in (1, 2):
        run = partial(iterfilt.decompose_along, values, axis=0, threads=threads)
        columns.append([seconds(partial(run, **own)) for own in SETTINGS.values()])
    for workers in (1, 2):
        with cluster(workers) as own, Client(own):
            store_to_store(source, folder / "rows.zarr", SETTINGS["bands"])
            columns.append([seconds(store_to_store, source, folder / "rows.zarr", own) for own in SETTINGS.values()])
    rows = (
        [name, *(rounded(lines * WIDTH / time) for time in own)] for name, *own in zip(SETTINGS, *columns, strict=True)
    )
    headings = ["components by", "1 thread", "2 threads", "1 worker", "2 workers"]
    print_table(f"Cells of {MONTHS} samples a second: in memory, and on workers from Zarr to Zarr", headings, rows)


def beyond_memory(folder: Path) -> None:
    """Fails unless the rows are those of one process."""
    lines, source, target = 700, folder / "large.zarr", folder / "rows.zarr"
    cube(lines).to_zarr(source, consolidated=False)
    with cluster(2) as own, Client(own) as client:
        before = set(client.run(os.getpid).values())
        threading.Timer(10, os.kill, [min(before), signal.SIGKILL]).start()
        time = seconds(store_to_store, source, target, SETTINGS["bands"])
        replaced = len(before - set(client.run(os.getpid).values()))
    given, rows = (xr.open_zarr(path, consolidated=False).v for path in (source, target))
    for line in range(lines):
        expected = iterfilt.decompose_along(given[:, line, ::100].values, axis=0, **SETTINGS["bands"])
        np.testing.assert_array_equal(rows[:, :, line, ::100], expected)
    print(
        f"\n{given.nbytes / 1e9:.1f} GB became {rows.nbytes / 1e9:.1f} GB in {time:.0f} s, on two workers of "
        f"{WORKER_MEGABYTES} MB, of which {replaced} died. Every chunk has the components of one process."
    )


def command(folder: Path) -> None:
    def row(lines: int) -> list[str]:
        source = folder / "cube.nc"
        cube(lines).load().to_netcdf(
            source, encoding={"v": {"zlib": True, "complevel": 1, "chunksizes": (1, lines, WIDTH)}}
        )
        flags = ["--band-periods", "6,24,96", "-o", str(folder / "rows.npy")]
        arguments = [str(ROOT / "target/release/iterfilt"), "decompose", str(source), *flags]
        # A child's peak counts its parent's size, so a small process starts it.
        peak = "import os, sys; print(os.wait4(os.spawnv(os.P_NOWAIT, sys.argv[1], sys.argv[1:]), 0)[2].ru_maxrss)"
        lines_out: list[str] = []
        time = seconds(
            lambda: lines_out.extend(
                subprocess.check_output([sys.executable, "-c", peak, *arguments], text=True).splitlines()
            )
        )
        return [f"{lines * WIDTH:,}", rounded(time), rounded(int(lines_out[-1]) / 1024)]

    print_table(
        "The command, from NetCDF packed map by map", ["cells", "seconds", "peak memory (MB)"], map(row, (10, 50, 250))
    )


if __name__ == "__main__":
    argparse.ArgumentParser(description=__doc__).parse_args()
    for suite in (throughput, beyond_memory, command):
        with tempfile.TemporaryDirectory(dir=ROOT / "target") as folder:
            suite(Path(folder))
