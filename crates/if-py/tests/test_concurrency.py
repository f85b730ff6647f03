import _thread
import multiprocessing
import runpy
import signal
import subprocess
import sys
import textwrap
import threading
from pathlib import Path

import dask.array as da
import numpy as np
import pytest
from distributed import Client, LocalCluster
from numpy.testing import assert_array_equal

from iterfilt import Settings, Stream, decompose


@pytest.fixture(autouse=True)
def ctrl_c_is_not_ignored():
    """A shell's background job ignores it, as would its children, and the endless jobs here would never stop."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def noise(*shape):
    return np.random.default_rng(0).standard_normal(shape)


@pytest.mark.parametrize(
    "keywords",
    [{"engine": "direct", "steps": 10**9}, {"masks": [1e6] * 300, "shape": "triangular", "scaling": "quadratic"}],
)
@pytest.mark.filterwarnings("ignore::iterfilt.IterfiltWarning")
def test_another_thread_runs_meanwhile_and_ctrl_c_is_answered(keywords):
    # The timer can only fire if the GIL is free.
    long = noise(70_000)
    threading.Timer(0.05, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        decompose(long, **keywords)
    assert len(decompose(long, max_imfs=1).imfs) == 1


def test_an_interrupted_repair_does_not_spoil_the_next():
    gappy = np.sin(np.arange(400_000) / 5)
    gappy[::9] = np.nan
    threading.Timer(0.05, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        decompose(gappy, fill="predict", despike=True, jumps=True)
    filled = decompose(gappy[:900], fill="predict").rows.sum(0)
    assert np.abs(filled - np.sin(np.arange(900) / 5)).max() < 1e-3


@pytest.mark.skipif(sys.platform != "linux", reason="needs fork")
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_forked_child_does_not_wait_for_its_parents_threads():
    long = noise(100_000)
    expected = decompose(long).rows
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert_array_equal(pool.apply_async(decompose, [long]).get(timeout=60).rows, expected)


def test_the_dask_recipe_gives_the_bits_of_a_single_process():
    docs = Path(__file__).parents[3] / "docs"
    assert (docs / "dask_recipe.py").read_text().split("\n\n", 1)[1] in (docs / "python.md").read_text()
    recipe, long = runpy.run_path(docs / "dask_recipe.py"), noise(60_000)
    replay = decompose(long[:5000], max_imfs=4, boundary="predict")
    records, settings = [*noise(5, 3000), noise(80_000)], Settings(max_imfs=6)
    cluster = LocalCluster(n_workers=2, threads_per_worker=1, processes=True, host="127.0.0.1", dashboard_address=None)
    with cluster, Client(cluster) as client:
        results = recipe["decompose_all"](client, records, settings)
        rows = recipe["decompose_long"](da.from_array(long, chunks=13_000), replay, 1e-8).compute()
    overlap, expected = Stream(replay=replay).lookahead_for(1e-8), decompose(long, replay=replay).rows
    assert rows.shape == expected.shape and overlap < 10_000
    assert np.abs(rows - expected)[:, overlap:-overlap].max() < 1e-8 * np.ptp(long)
    for record, result in zip(records, results, strict=True):
        assert_array_equal(result.rows, decompose(record, settings).rows)


def run_alone(script):
    """In a process of its own, which ends without waiting for its threads. A hang is a timeout."""
    start = "import _thread, os, signal, sys, threading, time, numpy as np, iterfilt\n"
    noise = "long = np.random.default_rng(0).standard_normal(70_000)\n"
    subprocess.run(
        [sys.executable, "-c", f"{start}{noise}{textwrap.dedent(script)}\nos._exit(0)"], timeout=100, check=True
    )


@pytest.mark.parametrize("threads", [1, 2, None])
def test_no_call_waits_for_another(threads):
    run_alone(f"""
        endless = dict(engine="direct", masks=[9], steps=10**9, threads={threads})
        for _ in range({threads} or os.cpu_count()):
            threading.Thread(target=iterfilt.decompose, args=[long[:500]], kwargs=endless).start()
        time.sleep(0.2)
        iterfilt.decompose(long, threads={threads})
    """)


def test_an_interrupted_matrix_job_does_not_hold_up_the_next():
    run_alone("""
        threading.Timer(0.5, _thread.interrupt_main).start()
        try:
            iterfilt.decompose(long[:7000], preset="paper", engine="matrix", matrix_limit=7000, threads=1)
            os._exit(1)
        except KeyboardInterrupt:
            iterfilt.decompose(long, threads=1)
    """)


def test_the_first_call_imports_nothing():
    run_alone("""
        before = set(sys.modules)
        iterfilt.decompose([long, long], missing=-1, fill="linear")[0].instantaneous()
        assert set(sys.modules) == before, set(sys.modules) - before
    """)


@pytest.mark.skipif(sys.platform != "linux", reason="needs fork")
def test_a_child_forked_during_the_first_call_works():
    run_alone("""
        def succeeds_in_a_child(work):
            if (child := os.fork()) == 0:
                signal.alarm(30)
                os._exit(0 if work() else 1)
            return os.waitpid(child, 0)[1] == 0

        def fork_after(delay):
            threading.Thread(target=iterfilt.decompose, args=[long]).start()
            time.sleep(delay)
            return succeeds_in_a_child(lambda: iterfilt.decompose(long))

        for delay in np.geomspace(1e-5, 0.03, 60):
            assert succeeds_in_a_child(lambda: fork_after(delay)), delay
    """)
