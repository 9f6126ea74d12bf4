"""What nvcc makes of the kernels, for the A100, whose 64 warps to a processor are the hardest to fill."""

import re
import runpy
import shutil
from collections import ChainMap
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(shutil.which("nvcc") is None, reason="needs nvcc")
tools = runpy.run_path(Path(__file__).parents[2] / "bench" / "kernel_resources.py")
A100 = 64, 164 << 10  # The warps and the shared memory of a processor.


@pytest.fixture(scope="module")
def kernels():
    with ThreadPoolExecutor(2) as pool:
        return dict(ChainMap(*pool.map(lambda ptx: tools["assemble"](ptx, 80), tools["built_ptx"]())))


@pytest.mark.long
def test_the_kernels_spill_nothing_and_leave_room_for_others(kernels):
    assert {"pivot_elimination<Rows>", "register_batch<128>"} <= kernels.keys()
    assert {name: kernel for name, kernel in kernels.items() if kernel.spilled_bytes} == {}
    for name in ("single_batch", "double_batch"):
        assert kernels[name].occupancy(*A100, tools["Launch"](256, 0)) >= 0.25
    # Shared memory holds 5 problems of 64 x 64 with their vectors, and 1 of 128 x 128.
    for size, least in {16: 32, 32: 16, 64: 6, 128: 2}.items():
        name = f"register_batch<{size}>"
        assert kernels[name].occupancy(*A100, tools["launch_of"](name)) * 64 * 32 / size >= least


def test_batch_kernels_do_not_read_numbers_byte_by_byte():
    # A memcpy from a pointer of unknown alignment becomes byte loads at consecutive offsets from one address.
    ptx = "".join(text for text in tools["built_ptx"]() if "_batch_kernel" in text)
    assert "ld.global.f64" in ptx or "ld.f64" in ptx
    assert re.findall(r"ld(?:\.global|\.shared)?\.[ubs]8\s+%\w+, \[%\w+\+[37]\]", ptx) == []
