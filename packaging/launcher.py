#!python
"""The wheel's denselp command. It runs the program that auditwheel has put beside the package."""

import importlib.util
import os
import sys
from pathlib import Path

if __name__ == "__main__":
    package = importlib.util.find_spec("denselp")
    if package is None or package.origin is None:
        raise SystemExit(f"denselp: the package is not installed for {sys.executable}")
    folder = Path(package.origin).parents[1] / "denselp.scripts"
    # The loader finds the bundled libraries from the program's own folder, and needs telling where /proc is absent.
    os.execve(folder / "denselp", sys.argv, os.environ | {"LD_ORIGIN_PATH": str(folder)})
