"""Where the built programs and their inputs are."""

import subprocess
from pathlib import Path

ROOT = Path(__file__).parents[2]
BUILD = ROOT / "build"
CASES = ROOT / "tests" / "cases"
EXAMPLES = ROOT / "examples"
BAKERY = EXAMPLES / "bakery.lp"
ENGINES = [("denselp", "cpu"), ("denselp-emulated", "cuda")]


def denselp(*arguments, program="denselp", **options):
    return subprocess.run([BUILD / program, *arguments], capture_output=True, check=False, **options)


def solve(*arguments, **options):
    return denselp("solve", *arguments, **options)
