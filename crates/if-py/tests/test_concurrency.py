import _thread
import multiprocessing
import signal
import subprocess
import sys
import textwrap
import threading

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from iterfilt import decompose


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
