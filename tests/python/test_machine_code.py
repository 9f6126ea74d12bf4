"""What nvcc makes of the kernels, for the A100, whose 64 warps to a processor are the hardest to fill."""

import re
import runpy
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(shutil.which("nvcc") is None, reason="needs nvcc")
LARGE, BATCH = "kernels/cuda", "kernels/cuda/batch"


@pytest.fixture(scope="module")
def compiled():
    tools = runpy.run_path(Path(__file__).parents[2] / "bench" / "kernel_resources.py")

    def build(folder):
        ptx = tools["compile_to_ptx"](folder, 80)
        return folder, (ptx, tools["assemble"](ptx, 80))

    with ThreadPoolExecutor(2) as pool:
        return dict(pool.map(build, (LARGE, BATCH)))


@pytest.mark.parametrize("folder", [LARGE, BATCH])
def test_no_kernel_spills_registers(compiled, folder):
    _, kernels = compiled[folder]
    assert kernels
    assert {name: kernel for name, kernel in kernels.items() if kernel.spilled_bytes} == {}


def test_each_batch_kernel_reaches_a_quarter_of_full_occupancy(compiled):
    _, kernels = compiled[BATCH]
    assert min(kernel.occupancy(64) for kernel in kernels.values()) >= 0.25


def test_batch_kernels_do_not_read_numbers_byte_by_byte(compiled):
    # A memcpy from a pointer of unknown alignment becomes byte loads at consecutive offsets from one address.
    ptx, _ = compiled[BATCH]
    assert "ld.global.f64" in ptx or "ld.f64" in ptx
    assert re.findall(r"ld(?:\.global|\.shared)?\.[ubs]8\s+%\w+, \[%\w+\+[37]\]", ptx) == []
