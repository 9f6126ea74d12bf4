"""What can be said of the CUDA kernels without a GPU: their resources from ptxas, and a model of whole solves.

The argument `model` leaves out the first.
"""

import math
import sys
from collections import ChainMap
from typing import NamedTuple

import numpy as np
from common import make_problem, median_seconds, run_denselp
from kernel_resources import assemble, built_ptx, launch_of

import denselp

# From the simulation that docs/performance.md describes.
PIVOT_CYCLES, SLOW_PIVOT_CYCLES = 15_700, 18_500  # At 512 x 512.
SHARE_OF_BANDWIDTH = 0.7

# The FP64 instructions of a pass for each entry, counted in the source.
COMPENSATED_INSTRUCTIONS = 11
PACKING_INSTRUCTIONS = 3

# Assumed.
LAUNCH_SECONDS = 3e-6  # Between two kernels.
WAIT_SECONDS = 2e-5  # For each time that the host waits for the device.
ALLOCATION_SECONDS = 5e-3  # For about a hundred allocations, and two graphs.
PANEL_COLUMN_SECONDS = 5e-6  # A barrier of the grid, and three trips to the L2 cache.
PIVOT_GROWTH = {512: 1.0, 2048: 1.2, 4096: 1.55}  # Of those cycles, with the side.
WORKING_SET_MARGIN = 1.25  # Its side, over the number of basic columns.


class Gpu(NamedTuple):
    """From NVIDIA's data sheets."""

    name: str
    architecture: int
    warps_per_processor: int
    shared_kib: int  # For each processor.
    bytes_per_second: float
    flops: float  # In doubles, with a fused multiplication and addition as two.
    product_flops: float  # The same for cuBLAS, which has tensor cores on some.
    hertz: float
    link_bytes_per_second: float  # About three quarters of its PCIe generation's peak.

    @property
    def has_slow_doubles(self) -> bool:
        return self.flops == self.product_flops


GPUS = (
    Gpu("T4", 75, 32, 64, 0.32e12, 0.25e12, 0.25e12, 1.59e9, 12e9),
    Gpu("A100", 80, 64, 164, 1.555e12, 9.7e12, 19.5e12, 1.41e9, 24e9),
    Gpu("H100", 90, 64, 228, 3.35e12, 34e12, 67e12, 1.98e9, 48e9),
    Gpu("RTX 4090", 89, 48, 100, 1.008e12, 1.29e12, 1.29e12, 2.52e9, 24e9),
)


def print_resources() -> None:
    """As the driver would compile the PTX for the oldest of the GPUs."""
    texts = built_ptx()
    found = {gpu: dict(ChainMap(*(assemble(ptx, gpu.architecture) for ptx in texts))) for gpu in GPUS}
    print(f"| kernel | {' | '.join(gpu.name for gpu in GPUS)} | spills |")
    print("|---" * (len(GPUS) + 2) + "|")
    for name in sorted(found[GPUS[0]]):
        each = {gpu: kernels[name] for gpu, kernels in found.items()}
        launch = launch_of(name)
        cells = [
            f"{kernel.registers}, {kernel.occupancy(gpu.warps_per_processor, gpu.shared_kib << 10, launch):.0%}"
            for gpu, kernel in each.items()
        ]
        print(f"| `{name}` | {' | '.join(cells)} | {sum(kernel.spilled_bytes for kernel in each.values())} |")


def copy_in_chunks(matrix: np.ndarray) -> None:
    """What one host thread does to feed the link."""
    entries, chunk = matrix.reshape(-1), np.empty(1 << 20)
    for first in range(0, len(entries), len(chunk)):
        part = entries[first : first + len(chunk)]
        chunk[: len(part)] = part


def stage_seconds(n: int, result: denselp.Result, copying: float, gpu: Gpu) -> tuple[float, ...]:
    """The upload, the start, the installing and the pivots of an n x n problem, by the CPU engine's counts."""
    bandwidth = SHARE_OF_BANDWIDTH * gpu.bytes_per_second
    installed = int((result.basis.columns == 0).sum())
    side = WORKING_SET_MARGIN * installed
    k = 32 if side < 2000 else 64

    def passes(count: float, length: float, instructions: float = 1) -> float:
        """Over a square matrix of doubles. An instruction takes the time of two flops, whether it is fused or not."""
        each = max(8 / bandwidth, 2 * instructions / gpu.flops) * length**2
        return count * (each + LAUNCH_SECONDS + WAIT_SECONDS)

    upload = max(copying, 8 * n * n / gpu.link_bytes_per_second) + passes(2, n) + ALLOCATION_SECONDS
    # A step reads the 16-bit matrix once, and then its rows with y != 0. The spectrum and the norm take 13 more.
    step = 2 * LAUNCH_SECONDS + WAIT_SECONDS / 10 + 2 * n * (n + side) / bandwidth
    start = passes(4, n, PACKING_INSTRUCTIONS) + (result.first_order_steps + 13) * step
    product = max(16 * side**2 / bandwidth, 2 * k * side**2 / gpu.product_flops) + LAUNCH_SECONDS + WAIT_SECONDS
    # The working set is gathered, measured and filled, its values are refined, and the whole matrix prices it.
    on_set = passes(12, side) + passes(8, side, COMPENSATED_INSTRUCTIONS)
    installing = installed * PANEL_COLUMN_SECONDS + math.ceil(installed / k) * product + on_set + passes(3, n)
    growth = float(np.interp(side, list(PIVOT_GROWTH), list(PIVOT_GROWTH.values()))) * max(1, side / max(PIVOT_GROWTH))
    cycles = growth * (SLOW_PIVOT_CYCLES if gpu.has_slow_doubles else PIVOT_CYCLES)
    pivots = result.iterations * (cycles / gpu.hertz + 2 * LAUNCH_SECONDS + product / k)
    return upload, start, installing, pivots


def print_model(n: int) -> None:
    model = make_problem("gauss", n, n)
    result = denselp.solve(model, backend="cpu", threads=1)
    copying = median_seconds(lambda: copy_in_chunks(np.asarray(model.matrix)))
    checking = sum(stage.seconds for stage in result.stages if stage.name == "check")
    on_cpu = result.seconds if result.seconds > 2 else run_denselp(model).seconds
    for gpu in GPUS:
        stages = (*stage_seconds(n, result, copying, gpu), checking)
        print(f"| {n} | {gpu.name} | {' | '.join(f'{1e3 * time:.0f}' for time in (*stages, sum(stages), on_cpu))} |")


if __name__ == "__main__":
    if sys.argv[1:] != ["model"]:
        print_resources()
    print("\nA model, not a measurement, in ms:\n")
    print("| `gauss` | GPU | upload | start | installing | pivots | check | sum | one CPU core |\n" + "|---" * 9 + "|")
    for size in (500, 1000, 4000, 8000):
        print_model(size)
