"""Batches on a Dask cluster."""

import os
import socket
import time
from collections import Counter
from collections.abc import Iterable, Mapping
from concurrent.futures import CancelledError
from contextlib import nullcontext, suppress
from itertools import accumulate, islice, pairwise
from typing import Any

import dask
import numpy as np
from distributed import Client, as_completed, get_worker
from scipy.optimize import OptimizeResult

from . import _core
from ._batch import Run, finish, run_engine
from ._batch_arguments import AXES, batch_size, by_name, convert, with_scalar_sides_spread
from ._batch_result import chosen_fields, empty_outputs
from ._options import parse_scipy, pass_on
from ._place import Host

_CHUNK_BYTES = 32_000_000  # Dask takes some tens of milliseconds for each chunk, whatever its size.
_LEAST_SCATTERED_BYTES = 1_000_000  # Less does not pay for the round trip.
_CHUNKS_PER_WORKER = 4  # Under way at once, which bounds the workers' memory.
_SETTINGS = (
    "backend",
    "threads",
    "tolerance",
    "time_limit",
    "iteration_limit",
    "exact",
    "presolve",
    "start",
    "tableau",
    "gap",
    "node_limit",
    "node_memory",
)


def local_client() -> Client:
    """A cluster on loopback, with a worker process for each GPU, or for each core if there is no GPU."""
    workers = _core.gpu_count() or len(os.sched_getaffinity(0))
    return Client(n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0")


def _describe(dask_worker: Any) -> tuple[Any, tuple[str, str | None], int]:
    return dask_worker.name, (socket.gethostname(), os.environ.get("CUDA_VISIBLE_DEVICES")), _core.gpu_count()


def _assign_gpus(workers: Mapping[str, tuple[Any, tuple[str, str | None], int]]) -> dict[Any, int]:
    """Workers that see the same GPUs take them in turn. A worker's name outlasts its restart."""
    taken: Counter[tuple[str, str | None]] = Counter()
    gpus = {}
    for _, (name, view, count) in sorted(workers.items()):
        if count > 0:
            gpus[name] = taken[view] % count
            taken[view] += 1
    return gpus


def _solve_chunk(
    held: Mapping[str, Any],
    computed: Mapping[str, Any],
    count: int,
    settings: Mapping[str, Any],
    gpus: Mapping[Any, int],
    fields: set[str],
    integrality: Any,
) -> Run:
    arrays = {name: convert(name, array, Host()) for name, array in {**held, **computed}.items()}
    options = _core.Options()
    for name, value in settings.items():
        setattr(options, name, value)
    options.threads = options.threads or 1
    if get_worker().name in gpus:
        options.devices = [gpus[get_worker().name]]
        options.smallest_gpu_job = 0  # A chunk alone would look too small to be worth a GPU.
    return run_engine(arrays, count, options, Host(), fields, integrality)


def _edges(stacked: list[Any], count: int, workers: int, chunk_size: int | None) -> list[int]:
    """Where the chunks begin and end. A lazy array keeps its own blocks, so that none is computed twice."""
    lazy = [array for array in stacked if dask.is_dask_collection(array)]
    if chunk_size is None and lazy:
        return [0, *accumulate(max(lazy, key=lambda array: array.nbytes).chunks[0])]
    if chunk_size is None:
        problem_bytes = 1 + sum(array.nbytes for array in stacked) // max(count, 1)
        chunk_size = max(1, min(_CHUNK_BYTES // problem_bytes, count // (_CHUNKS_PER_WORKER * workers)))
    return [*range(0, count, chunk_size), count]


def linprog_batch(
    c: Any,
    A_ub: Any = None,
    b_ub: Any = None,
    A_eq: Any = None,
    b_eq: Any = None,
    bounds: Any = (0, None),
    method: str = "highs",
    options: Mapping[str, Any] | None = None,
    *,
    integrality: Any = None,
    client: Client | None = None,
    chunk_size: int | None = None,
    outputs: Iterable[str] | None = None,
) -> OptimizeResult:
    """Solve a batch on the workers of a Dask cluster. A lost task is run again, so a worker may die.

    Parameters
    ----------
    c, A_ub, b_ub, A_eq, b_eq, bounds : array_like or dask.array.Array
        As for :func:`denselp.linprog_batch`. A Dask array is computed only on the workers.
    method, options, integrality, outputs
        As for :func:`denselp.linprog_batch`.
    client : distributed.Client, optional
        The cluster. By default a local one is started for this call.
    chunk_size : int, optional
        The problems in each task. By default it follows from their size and from the chunks of any Dask array.

    Returns
    -------
    scipy.optimize.OptimizeResult
        The result of :func:`denselp.linprog_batch`, in this process's memory.

    Raises
    ------
    ValueError
        If the shapes do not fit or are unknown. A NaN raises :class:`denselp.InvalidBatchError`.

    Examples
    --------
    >>> import denselp.distributed
    >>> denselp.distributed.linprog_batch([-1, -2], A_ub=[[1, 1]], b_ub=[[4], [5]]).fun
    array([ -8., -10.])
    """
    started = time.monotonic()
    parsed = parse_scipy(method, options, None)
    fields = chosen_fields(outputs)
    if chunk_size is not None and chunk_size < 1:
        raise ValueError(f"chunk_size is {chunk_size}, but must be 1 or more")
    arrays = {
        name: value if dask.is_dask_collection(value) else convert(name, value, Host())
        for name, value in by_name(c, A_ub, b_ub, A_eq, b_eq, bounds).items()
    }
    for name, array in arrays.items():
        if np.isnan(array.shape).any():
            raise ValueError(f"{name} has an unknown shape; call its compute_chunk_sizes()")
    arrays = with_scalar_sides_spread(np, arrays)
    count = batch_size(arrays)
    stacked = [name for name, array in arrays.items() if array.ndim > AXES[name] and len(array) == count]
    shared = {name: a[0] if a.ndim > AXES[name] else a for name, a in arrays.items() if name not in stacked}
    gathered = empty_outputs(arrays, count, Host(), fields)
    warnings: set[str] = set()

    with nullcontext(client) if client else local_client() as cluster:
        cluster.wait_for_workers(1)
        workers = cluster.run(_describe, on_error="ignore")
        gpus = _assign_gpus(workers)
        # Workers on other hosts may be out of this process's reach, so for them the client's own setting decides.
        direct = all(host == socket.gethostname() for _, (host, _), _ in workers.values()) or None
        spans = {}

        def submit(span: slice, scatters: bool = True) -> Any:
            """Scattered arrays arrive twice as fast as those in a task, but Dask cannot replace a lost one."""
            chunk = shared | {name: arrays[name][span] for name in stacked}
            lazy = {name: array for name, array in chunk.items() if dask.is_dask_collection(array)}
            held = {name: array for name, array in chunk.items() if name not in lazy}
            if scatters and sum(array.nbytes for array in held.values()) >= _LEAST_SCATTERED_BYTES:
                with suppress(OSError):  # The worker has died meanwhile.
                    (held,) = cluster.scatter([held], hash=False, direct=direct)
            settings = {name: getattr(parsed, name) for name in _SETTINGS}
            settings["time_limit"] = max(0, parsed.time_limit - (time.monotonic() - started))
            solve = dask.delayed(_solve_chunk, pure=False)
            future = cluster.compute(solve(held, lazy, span.stop - span.start, settings, gpus, fields, integrality))
            spans[future.key] = span, scatters
            return future

        edges = _edges([arrays[name] for name in stacked], count, len(workers) or 1, chunk_size)
        futures = (submit(slice(*pair)) for pair in pairwise(edges))
        # as_completed gets lists: it holds a lock while it reads, which a scatter would wait for.
        running = as_completed(list(islice(futures, _CHUNKS_PER_WORKER * max(len(workers), 1))), loop=cluster.loop)
        for future in running:
            span, scattered = spans.pop(future.key)
            try:
                part, notes, _ = future.result()
            except CancelledError:
                if not scattered:
                    raise
                running.add(submit(span, scatters=False))
                continue
            warnings.update(notes)
            for name, array in part.items():
                gathered[name][span] = array
            running.update(list(islice(futures, 1)))
        if dask.is_dask_collection(arrays["bounds"]):
            arrays["bounds"] = cluster.compute(arrays["bounds"]).result()
        pass_on(sorted(warnings))
        return finish(arrays, Run(gathered, [], None), Host(), fields)
