"""What can be said of the CUDA kernels without a GPU: their resources from ptxas, and a model of a pivot's time."""

import math
import re
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[1]
SOURCES = ("reduced_cost_argmin", "ratio_test", "pivot_elimination", "maintenance", "batch/batch_kernel")
WARPS_PER_BLOCK = 8
SCRATCH_BYTES = 3208  # sizeof(BlockScratch), which every launch asks for.
LAUNCH_SECONDS = 4e-6  # Assumed for each kernel of a replayed graph, its reductions' latency included.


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


def compile_kernels(source: str, gpu: Gpu) -> dict[str, tuple[int, int, int]]:
    """The registers, static shared bytes and spilled bytes of each kernel."""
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
        numbers = (re.search(rf"(\d+) {unit}", entry) for unit in ("registers", "bytes smem", "bytes spill stores"))
        registers, shared, spilled = (int(found[1]) if found else 0 for found in numbers)
        kernels[name[1] + (f"<{variant}>" if variant else "")] = (registers, shared, spilled)
    return kernels


def occupancy(registers: int, gpu: Gpu) -> float:
    """As registers limit it: a processor has 65,536, and a warp takes them in units of 256."""
    blocks = 65_536 // (math.ceil(registers / 8) * 256 * WARPS_PER_BLOCK)
    return min(1, blocks * WARPS_PER_BLOCK / gpu.warps_per_processor)


def print_resources() -> None:
    with ThreadPoolExecutor(2) as pool:
        found = {gpu: list(pool.map(compile_kernels, SOURCES, [gpu] * len(SOURCES))) for gpu in GPUS}
    print(f"| kernel | {' | '.join(f'{gpu.name}: registers, occupancy' for gpu in GPUS)} | shared bytes | spills |")
    print("|---" * (len(GPUS) + 3) + "|")
    for k in range(len(SOURCES)):
        for name in sorted(found[GPUS[0]][k]):
            each = [found[gpu][k][name] for gpu in GPUS]
            cells = [
                f"{registers}, {occupancy(registers, gpu):.0%}"
                for (registers, _, _), gpu in zip(each, GPUS, strict=True)
            ]
            shared = f"{SCRATCH_BYTES + max(own[1] for own in each)}{' + tableaux' if name.startswith('batch') else ''}"
            print(f"| `{name}` | {' | '.join(cells)} | {shared} | {sum(own[2] for own in each)} |")


def print_model() -> None:
    print(
        f"\nA model, not a measurement:\n\n| size | k | MB a pivot | {' | '.join(f'{gpu.name}, µs' for gpu in GPUS)} |"
    )
    print("|---" * (len(GPUS) + 3) + "|")
    for n in (1000, 4000, 16_000):
        k = 32 if n < 2000 else 64
        body = 16 * n * n / k
        # A contiguous and a strided line read and cleared, the pending factors, the sketch, and a dozen vectors.
        lines = (16 + 64 + 8 * k + 256 + 200) * n
        times = [
            (3 + 1 / k) * LAUNCH_SECONDS
            + lines / gpu.bytes_per_second
            + max(body / gpu.bytes_per_second, 2 * n * n / gpu.flops)
            for gpu in GPUS
        ]
        print(f"| {n} x {n} | {k} | {(body + lines) / 1e6:.1f} | {' | '.join(f'{1e6 * time:.0f}' for time in times)} |")


if __name__ == "__main__":
    print_resources()
    print_model()
