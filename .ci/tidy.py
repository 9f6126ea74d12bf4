"""Run clang-tidy on each C++ source of a build. The kernels go through their emulator build.

Most of a source's time goes on the standard headers, so a folder's sources are first checked as one joined text. Only
if that is not clean, which a clash of private names also causes, is each checked alone.
"""

import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[1]


class Group(NamedTuple):
    """Sources of one folder that are built alike."""

    flags: list[str]
    sources: list[Path]


def find_groups(build: Path) -> list[Group]:
    # A source built for several instruction sets is checked for the last of them.
    commands = {
        Path(entry["file"]): entry["command"]
        for entry in json.loads((build / "compile_commands.json").read_text())
        if "nvcc" not in entry["command"].split()[0] and "site-packages" not in entry["file"]
    }
    groups: dict[tuple[Path, str], list[Path]] = defaultdict(list)
    for source, command in commands.items():
        flags = re.sub(r"^\S+| -o .*| -mtls-dialect=gnu2", "", command)  # clang 14 lacks the last.
        groups[source.parent, flags].append(source)
    return [
        Group([*shlex.split(flags), f"-iquote{folder}", "-Wno-unknown-warning-option"], sources)
        for (folder, flags), sources in groups.items()
    ]


def findings(source: Path, flags: list[str], *options: str) -> str:
    command = ["clang-tidy", "--quiet", *options, str(source), "--", *flags]
    run = subprocess.run(command, capture_output=True, text=True, check=False)
    return "" if run.returncode == 0 else run.stdout or run.stderr or f"{source}: clang-tidy failed"


def is_clean_together(group: Group) -> bool:
    if len(group.sources) == 1:
        return False
    with tempfile.NamedTemporaryFile(suffix=".cpp") as joined:
        joined.write(b"".join(source.read_bytes() for source in group.sources))
        joined.flush()
        return not findings(Path(joined.name), group.flags, f"--config-file={ROOT / '.clang-tidy'}")


def main(build: Path) -> int:
    groups = find_groups(build)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        doubted = [group for group, clean in zip(groups, pool.map(is_clean_together, groups), strict=True) if not clean]
        runs = [pool.submit(findings, source, group.flags) for group in doubted for source in group.sources]
    faults = [run.result() for run in runs if run.result()]
    total = sum(len(group.sources) for group in groups)
    print(*faults, f"clang-tidy: {total - len(faults)} of {total} sources are clean; {len(runs)} ran alone", sep="\n")
    return 1 if faults or not groups else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
