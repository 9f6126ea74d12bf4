"""What can be said of the CUDA kernels without a GPU: their resources from ptxas, and a model of whole solves."""

import math
import re
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

from common import make_problem

import denselp

ROOT = Path(__file__).parents[1]
SOURCES = ("reduced_cost_argmin", "ratio_test", "pivot_elimination", "maintenance", "first_order", "batch/single_kernel", "batch/double_kernel")
WARPS_PER_BLOCK = 8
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


def compile_kernels(source: str, gpu: Gpu) -> dict[str, tuple[int, int]]:
    """The registers and the spilled bytes of each kernel."""
    includes = [f"-I{ROOT / folder}" for folder in ("include", "kernels", "kernels/cuda/platform")]
    with tempfile.TemporaryDirectory() as folder:
        command = ["nvcc", "-std=c++20", "-O3", "--fmad=false", f"-arch=sm_{gpu.architecture}", "-cubin", "-Xptxas=-v"]
        command += [*includes, str(ROOT / "kernels" / "cuda" / f"{source}.cu"), "-o", f"{folder}/out"]
        log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    log = subprocess.run(["c++filt"], input=log, capture_output=True, text=True, check=True).stdout
    kernels = {}
    for entry in log.split("Compiling entry function '")[1:]:
        name = re.search(r"(\w+)_kernel(<.*?>(?=\(denselp))?", entry)
        if name is None or "denselp" not in entry.split("'")[0]:
            continue
        variant = ", ".join(re.findall(r"\b(?:\d+|true|false)\b", name[2] or ""))
        numbers = (re.search(rf"(\d+) {unit}", entry) for unit in ("registers", "bytes spill stores"))
        registers, spilled = (int(found[1]) if found else 0 for found in numbers)
        kernels[name[1] + (f"<{variant}>" if variant else "")] = (registers, spilled)
    return kernels


def occupancy(registers: int, gpu: Gpu) -> float:
    """As registers limit it: a processor has 65,536, and a warp takes them in units of 256."""
    blocks = 65_536 // (math.ceil(registers / 8) * 256 * WARPS_PER_BLOCK)
    return min(1, blocks * WARPS_PER_BLOCK / gpu.warps_per_processor)


def print_resources() -> None:
    with ThreadPoolExecutor(2) as pool:
        found = {gpu: list(pool.map(compile_kernels, SOURCES, [gpu] * len(SOURCES))) for gpu in GPUS}
    print(f"| kernel | {' | '.join(f'{gpu.name}: registers, occupancy' for gpu in GPUS)} | spills |")
    print("|---" * (len(GPUS) + 2) + "|")
    for k in range(len(SOURCES)):
        for name in sorted(found[GPUS[0]][k]):
            each = [found[gpu][k][name] for gpu in GPUS]
            cells = [
                f"{registers}, {occupancy(registers, gpu):.0%}"
                for (registers, _), gpu in zip(each, GPUS, strict=True)
            ]
            print(f"| `{name}` | {' | '.join(cells)} | {sum(own[1] for own in each)} |")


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
