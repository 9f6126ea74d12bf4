import subprocess
import sys
from pathlib import Path

import pytest
from programs import BUILD


@pytest.mark.parametrize("name", ["on_emulator.py", pytest.param("layers_on_emulator.py", marks=pytest.mark.long)])
def test_cuda_arrays(name):
    tests = Path(__file__).with_name(name)
    command = [sys.executable, "-m", "pytest", "-q", tests, "-o", f"pythonpath={BUILD / 'python-emulated'}"]
    run = subprocess.run(command, capture_output=True, text=True, check=False)
    assert run.returncode == 0, run.stdout
