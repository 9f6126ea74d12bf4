"""Run clang-tidy once on each C++ source of a build. The kernels go through their emulator build."""

import json
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path


def main(build: Path) -> int:
    commands = json.loads((build / "compile_commands.json").read_text())
    # A source built for several instruction sets is checked for the last of them.
    by_file = {
        entry["file"]: entry | {"command": entry["command"].replace("-mtls-dialect=gnu2", "")}  # clang 14 lacks it.
        for entry in commands
        if "nvcc" not in entry["command"].split()[0] and "site-packages" not in entry["file"]
    }
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "compile_commands.json").write_text(json.dumps(list(by_file.values())))

        def tidy(source: str) -> bool:
            command = ["clang-tidy", "--quiet", "-p", folder, "--extra-arg=-Wno-unknown-warning-option", source]
            run = subprocess.run(command, capture_output=True, text=True, check=False)
            if run.returncode != 0:
                print(run.stdout or run.stderr, flush=True)
            return run.returncode == 0

        with ThreadPoolExecutor(os.cpu_count()) as pool:
            clean = sum(pool.map(tidy, by_file))
    print(f"clang-tidy: {clean} of {len(by_file)} sources are clean")
    return 0 if clean == len(by_file) else 1


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
