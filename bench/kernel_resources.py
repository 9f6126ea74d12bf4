"""The CUDA kernels as nvcc compiles them: their PTX, and the registers and spills that ptxas reports."""

import math
import re
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[1]
WARPS_PER_BLOCK = 8


class Kernel(NamedTuple):
    registers: int
    spilled_bytes: int

    def occupancy(self, warps_per_processor: int) -> float:
        """As registers limit it: a processor has 65,536, and a warp takes them in units of 256."""
        blocks = 65_536 // (math.ceil(self.registers / 8) * 256 * WARPS_PER_BLOCK)
        return min(1, blocks * WARPS_PER_BLOCK / warps_per_processor)


def compile_to_ptx(folder: str, architecture: int) -> str:
    """The sources that hold kernels in one folder of the project, compiled as one."""
    sources = [
        source
        for source in sorted((ROOT / folder).glob("*.cu"))
        if re.search("__global__|row_reduction", source.read_text())
    ]
    includes = [f"-I{ROOT / path}" for path in ("include", "kernels", "kernels/cuda/platform")]
    with tempfile.TemporaryDirectory() as scratch:
        joined = Path(scratch, "joined.cu")
        joined.write_text("".join(f'#include "{source}"\n' for source in sources))
        command = ["nvcc", "-std=c++20", "-O3", "--fmad=false", f"-arch=compute_{architecture}", "-ptx", *includes]
        subprocess.run([*command, joined], cwd=scratch, check=True)
        return joined.with_suffix(".ptx").read_text()


def assemble(ptx: str, architecture: int) -> dict[str, Kernel]:
    """The project's kernels by name, with their template arguments."""
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "kernels.ptx").write_text(ptx)
        command = ["ptxas", "-v", "--fmad=false", f"-arch=sm_{architecture}", "kernels.ptx"]
        log = subprocess.run(command, cwd=scratch, capture_output=True, text=True, check=True).stderr
    log = subprocess.run(["c++filt"], input=log, capture_output=True, text=True, check=True).stdout
    kernels = {}
    for entry in log.split("Compiling entry function '")[1:]:
        name = re.search(r"(\w+)_kernel(<.*?>(?=\(denselp))?", entry)
        if name is None or "denselp" not in entry.split("'")[0]:
            continue
        arguments = (
            (name[2] or "").replace("(denselp::rules::Axis)0", "::Rows").replace("(denselp::rules::Axis)1", "::Columns")
        )
        variant = ", ".join(re.findall(r"\b(?:\d+|(?!ThreadTeam)[A-Z]\w+)\b", arguments))
        registers = int(re.findall(r"(\d+) registers", entry)[0])
        spilled = sum(int(count) for count in re.findall(r"(\d+) bytes spill stores", entry))
        kernels[name[1] + (f"<{variant}>" if variant else "")] = Kernel(registers, spilled)
    return kernels
