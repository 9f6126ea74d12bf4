"""Run clang-tidy on each C++ source of a build. The kernels go through their emulator build.

Most of a source's time goes on the standard headers, so the sources that are built alike are first checked as one
joined text. If that is not clean, which a clash of private names also causes, each folder is checked, and then each
source of the folders that are not clean.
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
MOST_SOURCES = 28  # Some checks take quadratic time in the length of the text.


class Group(NamedTuple):
    """Sources that are built alike."""

    flags: list[str]
    sources: list[Path]


def find_groups(build: Path) -> list[Group]:
    # A source built for several instruction sets is checked for the last of them.
    commands = {
        Path(entry["file"]): entry["command"]
        for entry in json.loads((build / "compile_commands.json").read_text())
        if "nvcc" not in entry["command"].split()[0] and "site-packages" not in entry["file"]
    }
    groups: dict[str, list[Path]] = defaultdict(list)
    for source, command in commands.items():
        groups[re.sub(r"^\S+| -o .*| -mtls-dialect=gnu2", "", command)].append(source)  # clang 14 lacks the last.
    return [
        Group([*shlex.split(flags), "-Wno-unknown-warning-option"], sources[start : start + MOST_SOURCES])
        for flags, sources in sorted(groups.items(), key=lambda item: -len(item[1]))
        for start in range(0, len(sources), MOST_SOURCES)
    ]


def split(group: Group) -> list[Group]:
    """Into its folders, or if it has only one, into its sources."""
    folders = sorted({source.parent for source in group.sources})
    if len(folders) == 1:
        return [Group(group.flags, [source]) for source in group.sources]
    return [Group(group.flags, [source for source in group.sources if source.parent == own]) for own in folders]


def findings(source: Path, flags: list[str], *options: str) -> str:
    command = ["clang-tidy", "--quiet", *options, str(source), "--", *flags]
    run = subprocess.run(command, capture_output=True, text=True, check=False)
    return "" if run.returncode == 0 else run.stdout or run.stderr or f"{source}: clang-tidy failed"


def check(group: Group) -> str:
    if len(group.sources) == 1:
        return findings(group.sources[0], group.flags)
    folders = sorted({f"-iquote{source.parent}" for source in group.sources})
    with tempfile.NamedTemporaryFile(suffix=".cpp") as joined:
        joined.write(b"".join(source.read_bytes() for source in group.sources))
        joined.flush()
        return findings(Path(joined.name), group.flags + folders, f"--config-file={ROOT / '.clang-tidy'}")


def main(build: Path) -> int:
    groups = find_groups(build)
    total = sum(len(group.sources) for group in groups)
    faults: list[str] = []
    runs = 0
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        while groups:
            runs += len(groups)
            doubted = [(group, text) for group, text in zip(groups, pool.map(check, groups), strict=True) if text]
            faults += [text for group, text in doubted if len(group.sources) == 1]
            groups = [part for group, _ in doubted if len(group.sources) > 1 for part in split(group)]
    print(*faults, f"clang-tidy: {total - len(faults)} of {total} sources are clean, in {runs} runs", sep="\n")
    return 1 if faults or not total else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
