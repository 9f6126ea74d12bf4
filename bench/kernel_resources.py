"""The CUDA kernels as nvcc compiles them: their PTX, and the registers and spills that ptxas reports."""

import math
import re
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[1]


class Kernel(NamedTuple):
    registers: int
    spilled_bytes: int

    def occupancy(self, warps: int, shared_bytes: int, launch: "Launch") -> float:
        """What registers and shared memory together allow on a processor with so many warps and bytes.

        It has 65,536 registers, which a warp takes in units of 256. Newer GPUs keep 1 KiB for each block.
        """
        warps_per_block = launch.threads // 32
        by_registers = 65_536 // (math.ceil(self.registers / 8) * 256 * warps_per_block)
        return min(1, min(by_registers, shared_bytes // (launch.shared_bytes + 1024)) * warps_per_block / warps)


class Launch(NamedTuple):
    """By default, that of a large solve's kernel. None of those takes more shared memory."""

    threads: int = 256
    shared_bytes: int = 10_240


def launch_of(name: str) -> Launch:
    """A register kernel has sizeof(TeamMemory) for each team. The other batch kernels are given at 64 x 64."""
    if size := re.fullmatch(r"register_batch<(\d+)>", name):
        team = int(size[1])
        threads = max(team, 64)
        return Launch(threads, 256 + threads // team * (64 + (70 + 4 * math.ceil(team / 32)) * team))
    return {"single_batch": Launch(64, 29_592), "double_batch": Launch(64, 47_792)}.get(name, Launch())


def built_ptx() -> list[str]:
    """The PTX in each object of the tests' build, for the oldest architecture."""
    objects = ROOT / "build" / "CMakeFiles" / "denselp_device.dir"
    commands = (ROOT / "build" / "compile_commands.json").read_text()
    current = [path for path in sorted(objects.rglob("*.cu.o")) if str(path.relative_to(ROOT / "build")) in commands]
    found = (re.search(rb"\.version \d[^\0]*", path.read_bytes()) for path in current)
    return [text[0].decode() for text in found if text]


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
        if name is None or not re.match(r"(void )?denselp", entry):
            continue
        arguments = (
            (name[2] or "").replace("(denselp::rules::Axis)0", "::Rows").replace("(denselp::rules::Axis)1", "::Columns")
        )
        variant = ", ".join(re.findall(r"\b(?:\d+|(?!ThreadTeam)[A-Z]\w+)\b", arguments))
        registers = int(re.findall(r"(\d+) registers", entry)[0])
        spilled = sum(int(count) for count in re.findall(r"(\d+) bytes spill stores", entry))
        kernels[name[1] + (f"<{variant}>" if variant else "")] = Kernel(registers, spilled)
    return kernels
