"""The built programs, as a user runs them."""

import csv
import gzip
import json
import os
import pty
import random
import resource
import signal
import subprocess

import pytest
from programs import BAKERY, BUILD, CASES, ENGINES, solve

EXPECTED = list(csv.DictReader((CASES / "expected.tsv").read_text().splitlines(), delimiter="\t"))


@pytest.mark.parametrize("method", ["primal", "dual"])
@pytest.mark.parametrize(("program", "backend"), ENGINES)
@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: case["file"])
def test_case(case, program, backend, method):
    run = solve(CASES / case["file"], "--json", "--backend", backend, "--method", method, program=program)
    if case["status"] == "error":
        assert (run.returncode, run.stdout) == (2, b"")
        assert f"{case['file']}:".encode() in run.stderr
        return
    result = json.loads(run.stdout)
    engine = "cpu" if "nodes" in result else backend  # Integer programs run on the CPU.
    assert (run.returncode, result["status"], result["backend"]) == (0, case["status"], engine)
    if case["status"] == "optimal":
        assert result["objective"] == pytest.approx(float(case["objective"]), rel=1e-7)


def test_relax():
    assert json.loads(solve(CASES / "bv_and_marker.mps", "--relax", "--json").stdout)["objective"] == -12


def test_gzip_on_standard_input():
    packed = gzip.compress(BAKERY.read_bytes())
    assert b"Objective   1172.72727273\n" in solve("-", input=packed).stdout
    cut = solve("-", input=packed[:-6])
    assert cut.returncode == 2
    assert b"truncated" in cut.stderr


def test_exit_statuses():
    assert solve(BAKERY, "--iteration-limit", "1").returncode == 1
    assert solve(BAKERY, "--pricing", "guess").returncode == 2
    assert solve("absent.lp").returncode == 2
    no_gpu = solve(BAKERY, "--backend", "cuda", env=os.environ | {"CUDA_VISIBLE_DEVICES": ""})
    assert no_gpu.returncode == 3
    assert b"the CUDA backend is unavailable: " in no_gpu.stderr


@pytest.mark.parametrize(("flag", "limit"), [("--max-bytes", "100"), ("--max-line-bytes", "40")])
def test_input_limits_name_their_flag(flag, limit):
    packed = gzip.compress(BAKERY.read_bytes())
    assert flag.encode() in solve("-", flag, limit, input=packed).stderr
    assert solve("-", flag, "1MiB", input=packed).returncode == 0


def test_a_model_too_large_for_memory_is_refused():
    text = "min\nst\n" + "".join(f"x{k} >= 1\n" for k in range(20_000)) + "end\n"
    assert solve("-", input=text.encode()).returncode == 0
    run = solve(
        "-",
        "--presolve",
        "off",
        "--tableau",
        "stored",
        input=text.encode(),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9)),
    )
    assert run.returncode == 3
    assert b"the 20000 x 20000 tableau needs 32" in run.stderr


@pytest.mark.parametrize(("program", "backend"), ENGINES)
def test_progress_line_and_ctrl_c(tmp_path, program, backend):
    """Bland's rule takes many seconds on this game, so the solve is still running when the signal comes."""
    draw = random.Random(1)
    columns = [f"x{j}" for j in range(900)]
    rows = [" + ".join(f"{draw.randint(1000, 2000)} {x}" for x in columns) + " <= 1000" for _ in columns]
    model = tmp_path / "game.lp"
    model.write_text("\n".join(["max", " + ".join(columns), "st", *rows, "end"]))
    terminal, errors = pty.openpty()
    command = [BUILD / program, "solve", model, "--json", "--backend", backend, "--pricing", "bland"]
    with subprocess.Popen([*command, "--method", "primal"], stdout=subprocess.PIPE, stderr=errors) as process:
        os.close(errors)
        progress = os.read(terminal, 1000)
        process.send_signal(signal.SIGINT)
        result = json.loads(process.communicate(timeout=60)[0])
    os.close(terminal)
    assert all(word in progress for word in (b"phase 2", b"pivots", b"objective", b"infeasibility"))
    assert (process.returncode, result["status"]) == (1, "interrupted")
    assert result["objective"] > 0


def test_instruction_sets_share_no_code():
    """The linker would keep one copy of a shared function, perhaps one that this processor cannot run."""
    objects = list(BUILD.glob("kernels/CMakeFiles/denselp_simd_*/**/*.o"))
    assert objects
    for path in objects:
        target = str(path).split("denselp_simd_")[1].split(".")[0]
        symbols = subprocess.check_output(["nm", "-C", "--defined-only", "-g", path], text=True).splitlines()
        assert [line for line in symbols if f"::{target}::" not in line] == []
