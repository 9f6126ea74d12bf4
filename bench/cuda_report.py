"""What can be said of the CUDA kernels without a GPU: their resources from ptxas, and a model of whole solves."""

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

from common import make_problem
from kernel_resources import Kernel, assemble, compile_to_ptx

import denselp

LAUNCH_SECONDS = 4e-6  # Assumed for each kernel of a replayed graph, its reductions' latency included.
WAIT_SECONDS = 2e-5  # Assumed for each time that the host waits for the device.
START_SECONDS = 1.0  # Assumed for starting CUDA and loading cuBLAS, once in a process.
LINK_BYTES_PER_SECOND = 12e9  # Assumed for a copy from pageable memory.


class Gpu(NamedTuple):
    """From NVIDIA's data sheets. The double-precision rate is with tensor cores where they have it."""

    name: str
    architecture: int
    warps_per_processor: int
    bytes_per_second: float
    flops: float


GPUS = (
    Gpu("A100", 80, 64, 1.555e12, 19.5e12),
    Gpu("H100", 90, 64, 3.35e12, 67e12),
    Gpu("RTX 4090", 89, 48, 1.008e12, 1.29e12),
)


def compile_kernels(gpu: Gpu) -> dict[str, Kernel]:
    large, batch = (compile_to_ptx(folder, gpu.architecture) for folder in ("kernels/cuda", "kernels/cuda/batch"))
    return assemble(large, gpu.architecture) | assemble(batch, gpu.architecture)


def print_resources() -> None:
    with ThreadPoolExecutor() as pool:
        found = dict(zip(GPUS, pool.map(compile_kernels, GPUS), strict=True))
    print(f"| kernel | {' | '.join(f'{gpu.name}: registers, occupancy' for gpu in GPUS)} | spills |")
    print("|---" * (len(GPUS) + 2) + "|")
    for name in sorted(found[GPUS[0]]):
        each = {gpu: kernels[name] for gpu, kernels in found.items()}
        cells = [f"{kernel.registers}, {kernel.occupancy(gpu.warps_per_processor):.0%}" for gpu, kernel in each.items()]
        print(f"| `{name}` | {' | '.join(cells)} | {sum(kernel.spilled_bytes for kernel in each.values())} |")


def stage_seconds(n: int, result: denselp.Result, gpu: Gpu) -> tuple[float, float, float, float]:
    """The transfers, the first-order steps, the installing and the pivots of an n x n problem.

    The counts of steps and pivots are those of the CPU engine's solve. The launches for each are the emulator's counts.
    """
    k = 32 if n < 2000 else 64
    # A contiguous and a strided vector read and cleared, the pending factors, the sketch, and a dozen vectors.
    vectors = (16 + 64 + 8 * k + 256 + 200) * n / gpu.bytes_per_second
    product = max(16 * n * n / k / gpu.bytes_per_second, 2 * n * n / gpu.flops)
    pivot = (2 + 2 / k) * LAUNCH_SECONDS + WAIT_SECONDS / k + vectors + product
    step = 3 * LAUNCH_SECONDS + 2 * 2 * n * n / gpu.bytes_per_second  # Two passes over 16-bit entries.
    installed = int((result.basis.columns == 0).sum())
    transfer = (8 + 2) * n * n / LINK_BYTES_PER_SECOND
    return transfer, result.first_order_steps * step, installed * pivot, result.iterations * pivot


def print_model() -> None:
    print("\nA model, not a measurement, in ms:\n")
    print("| `gauss` | GPU | transfer | start | installing | pivots | sum | with start-up |\n" + "|---" * 8 + "|")
    for n in (1000, 4000, 8000):
        result = denselp.solve(make_problem("gauss", n, n), backend="cpu")
        for gpu in GPUS:
            stages = stage_seconds(n, result, gpu)
            cells = " | ".join(f"{1e3 * time:.0f}" for time in (*stages, sum(stages), sum(stages) + START_SECONDS))
            print(f"| {n} | {gpu.name} | {cells} |")


if __name__ == "__main__":
    print_resources()
    print_model()
