import _thread
import multiprocessing
import runpy
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
from distributed import Client, LocalCluster
from numpy.testing import assert_array_equal

from iterfilt import Settings, decompose


def noise(*shape):
    return np.random.default_rng(0).standard_normal(shape)


@pytest.mark.parametrize(
    "keywords",
    [{"engine": "direct", "steps": 10**9}, {"masks": [1e6] * 300, "shape": "triangular", "scaling": "quadratic"}],
)
def test_another_thread_runs_meanwhile_and_ctrl_c_is_answered(keywords):
    # The timer can only fire if the GIL is free.
    long = noise(70_000)
    threading.Timer(0.05, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        decompose(long, **keywords)
    assert len(decompose(long, max_imfs=1).imfs) == 1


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
    decompose_all = runpy.run_path(docs / "dask_recipe.py")["decompose_all"]
    records, settings = [*noise(5, 3000), noise(80_000)], Settings(max_imfs=6)
    cluster = LocalCluster(n_workers=2, threads_per_worker=1, processes=True, host="127.0.0.1", dashboard_address=None)
    with cluster, Client(cluster) as client:
        results = decompose_all(client, records, settings)
    for record, result in zip(records, results, strict=True):
        assert_array_equal(result.rows, decompose(record, settings).rows)
