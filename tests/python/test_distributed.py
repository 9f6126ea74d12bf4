import os
import signal

import dask.array as da
import numpy as np
import pytest
from problems import assert_same, fields, stacked

import denselp
from denselp import distributed

BATCH = stacked(600)
LOCAL = fields(denselp.linprog_batch(**BATCH))


@pytest.fixture(scope="module")
def client():
    with distributed.Client(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as own:
        yield own


def test_the_default_cluster_gives_the_local_result():
    assert_same(fields(distributed.linprog_batch(**BATCH)), LOCAL, 0)


def test_lazy_shared_and_odd_chunks(client):
    lazy = BATCH | {name: da.from_array(BATCH[name], chunks=(70, -1, -1)) for name in ("A_ub", "bounds")}
    assert_same(fields(distributed.linprog_batch(**lazy, client=client)), LOCAL, 0)
    assert_same(fields(distributed.linprog_batch(**BATCH, client=client, chunk_size=599)), LOCAL, 0)
    shared = {name: array[:1] for name, array in BATCH.items()} | {"c": BATCH["c"]}
    assert_same(fields(distributed.linprog_batch(**shared, client=client)), fields(denselp.linprog_batch(**shared)), 0)
    with pytest.raises(ValueError, match="b_ub holds 600 problems, but c holds 7"):
        distributed.linprog_batch(**shared | {"c": BATCH["c"][:7], "b_ub": BATCH["b_ub"]}, client=client)


@pytest.mark.parametrize("least_scattered", [0, np.inf], ids=["scattered", "in tasks"])
def test_a_worker_dies_part_way(client, tmp_path, monkeypatch, least_scattered):
    monkeypatch.setattr(distributed, "_LEAST_SCATTERED_BYTES", least_scattered)
    client.wait_for_workers(2)

    def deadly(block, block_id=None):
        if block_id[0] == 5 and not (tmp_path / "killed").exists():
            (tmp_path / "killed").write_text(str(os.getpid()))
            os.kill(os.getpid(), signal.SIGKILL)
        return block

    workers = client.run(os.getpid).values()
    costs = da.from_array(BATCH["c"], chunks=(50, -1)).map_blocks(deadly, dtype=float, meta=BATCH["c"])
    assert_same(fields(distributed.linprog_batch(**BATCH | {"c": costs}, client=client)), LOCAL, 0)
    assert int((tmp_path / "killed").read_text()) in workers


def test_each_worker_gets_its_own_gpu():
    views = [("a", None), ("a", None), ("b", "0,1"), ("b", "1,0")]
    workers = {f"tcp://{k}": (k, view, 2) for k, view in enumerate(views)} | {"tcp://9": (9, ("c", None), 0)}
    assert distributed._assign_gpus(workers) == {0: 0, 1: 1, 2: 0, 3: 0}
