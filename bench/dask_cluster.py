"""A batch on a local Dask cluster against one local core, from the caller's memory and from the workers' own blocks."""

import sys
from collections.abc import Callable
from typing import Any

import numpy as np
from common import median_seconds, require

import denselp
import denselp.distributed

BLOCKS = 16
# Dask looks for a package of this name, and would find the benchmark beside this one.
sys.modules["sparse"] = None  # type: ignore[assignment]


def matrices(block: int, count: int, size: int) -> np.ndarray:
    return np.random.default_rng(block).uniform(1, 2, (count // BLOCKS, size, size))


def compare(client: Any, count: int, size: int) -> None:
    import dask.array as da

    def block_at(block_id: tuple[int, ...]) -> np.ndarray:
        return matrices(block_id[0], count, size)

    def held() -> np.ndarray:
        return np.concatenate([matrices(block, count, size) for block in range(BLOCKS)])

    def solve(linprog_batch: Any, given: Any, **more: Any) -> Any:
        return linprog_batch(-np.ones(size), given, np.ones(size), outputs=("fun", "x"), **more).fun

    lazy = da.map_blocks(block_at, chunks=((count // BLOCKS,) * BLOCKS, size, size), meta=np.empty((0, 0, 0)))
    arrays, one_core = held(), {"threads": 1, "backend": "cpu"}
    ways: dict[str, Callable[[], Any]] = {
        "one core": lambda: solve(denselp.linprog_batch, arrays, options=one_core),
        "cluster": lambda: solve(denselp.distributed.linprog_batch, arrays, client=client),
        "one core, with loading": lambda: solve(denselp.linprog_batch, held(), options=one_core),
        "cluster, with loading": lambda: solve(denselp.distributed.linprog_batch, lazy, client=client),
    }
    first, *others = (way() for way in ways.values())
    require(all(np.allclose(first, other, rtol=1e-9) for other in others), f"{size} x {size}")
    print(
        f"{count} of {size} x {size}:",
        "; ".join(f"{name} {median_seconds(way, 3):.2f} s" for name, way in ways.items()),
    )


if __name__ == "__main__":
    with denselp.distributed.local_client() as cluster:
        compare(cluster, 400_000, 8)
        compare(cluster, 2000, 128)
