import subprocess
import sys
from pathlib import Path

from programs import BUILD


def test_cuda_arrays():
    tests = Path(__file__).with_name("on_emulator.py")
    command = [sys.executable, "-m", "pytest", "-q", tests, "-o", f"pythonpath={BUILD / 'python-emulated'}"]
    run = subprocess.run(command, capture_output=True, text=True, check=False)
    assert run.returncode == 0, run.stdout
