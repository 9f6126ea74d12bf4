"""denselp bench and denselp selftest. No test here depends on how long anything takes."""

import json
import os
from xml.etree import ElementTree

import numpy as np
import pytest
from programs import BAKERY, CASES, denselp

SMALL = ["--sizes", "3,6", "--batch-sizes", "3x2", "--count", "9", "--repeats", "2"]
NO_GPU = os.environ | {"CUDA_VISIBLE_DEVICES": ""}


def test_every_engine_is_timed_and_compared(tmp_path):
    files = ["-o", tmp_path / "bench.json", "--plot", tmp_path / "bench.svg"]
    run = denselp("bench", *SMALL, *files, program="denselp-emulated", text=True)
    report = json.loads((tmp_path / "bench.json").read_text())
    assert (run.returncode, len(report["problems"]), len(report["cuda_ahead_from"])) == (0, 12, 7)
    for problem in report["problems"]:
        cpu, cuda, textbook = problem["engines"]
        assert [engine["answer"] for engine in problem["engines"]] == ["agrees"] * 3
        assert cuda["speed_up"]["cpu"] == pytest.approx(cpu["seconds"]["median"] / cuda["seconds"]["median"])
        assert ("seconds_without_transfers" in cuda, textbook["engine"]) == (True, "textbook")
        assert problem["batch"] or {"upload", "simplex", "check"} <= set(cuda["seconds_by_stage"])
    assert "cuda, no transfers" in run.stdout
    assert "Stage on the GPU" in run.stdout
    assert "emulator" in run.stdout
    assert "emulator" in "".join(ElementTree.parse(tmp_path / "bench.svg").getroot().itertext())


def test_own_models_and_batches(tmp_path):
    np.savez(tmp_path / "own.npz", matrix=np.ones((4, 1, 2)), cost=[1, 2], row_lower=[3])
    models = [BAKERY, *(CASES / name for name in ("beale.lp", "no_rows_unbounded.mps", "empty_row_infeasible.mps"))]
    report = json.loads(denselp("bench", *models, tmp_path / "own.npz", "--json", "--backend", "cpu").stdout)
    assert [problem["batch"] for problem in report["problems"]] == [None] * 4 + [4]
    assert {engine["answer"] for problem in report["problems"] for engine in problem["engines"]} == {"agrees"}


def test_a_stopped_engine_gives_a_lower_bound():
    text = denselp("bench", "--family", "game", "--sizes", "300", "--time-limit", "0", env=NO_GPU, text=True).stdout
    assert [("> " in line, line.split()[-1]) for line in text.splitlines() if "game" in line] == [(True, "stopped")] * 2


def test_bad_requests():
    assert b'"10y"' in denselp("bench", "--sizes", "5,10y").stderr
    assert denselp("bench", "--family", "support", "--sizes", "5").returncode == 2
    assert denselp("bench", "--backend", "cuda", env=NO_GPU).returncode == 3
    assert denselp("selftest", "--backend", "cuda", env=NO_GPU).returncode == 3


@pytest.mark.long
def test_selftest():
    emulated = denselp("selftest", program="denselp-emulated", text=True)
    assert (emulated.returncode, " 0 failed" in emulated.stdout) == (0, True)
    assert all(word in emulated.stdout for word in ("emulator", "argmin", "ratio test", "elimination", "batch"))
    alone = denselp("selftest", env=NO_GPU, text=True)
    assert (alone.returncode, "No GPU was tested" in alone.stdout) == (0, True)
