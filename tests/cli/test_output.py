"""Nothing is lost on the way out, and a name stays text."""

import json
import os
import resource
import signal
import subprocess
from xml.etree import ElementTree

import numpy as np
import pytest
from programs import BAKERY, BUILD, denselp, solve


def fill_the_disk():
    signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (30, 30))


@pytest.mark.parametrize(
    "command",
    [
        ("solve", BAKERY, "-o", "old.json"),
        ("solve", BAKERY, "--write-basis", "old.bas"),
        ("solve", BAKERY, "--plot", "old.svg"),
        ("convert", BAKERY, "old.mps"),
        ("bench", BAKERY, "-o", "old.json"),
        *(("batch", BAKERY, "-o", name) for name in ("old.csv", "old.jsonl", "old.npz")),
    ],
    ids=lambda command: f"{command[0]} {command[-1]}",
)
def test_a_full_disk_keeps_the_old_file(tmp_path, command):
    old = tmp_path / command[-1]
    old.write_text("before")
    run = denselp(*command, cwd=tmp_path, preexec_fn=fill_the_disk, text=True)
    assert (run.returncode, f"{old.name}: cannot write it" in run.stderr) == (2, True)
    assert (old.read_text(), list(tmp_path.iterdir())) == ("before", [old])


def test_one_failed_output_does_not_cost_the_others(tmp_path):
    run = solve(BAKERY, "--json", "--write-basis", tmp_path / "out.bas", preexec_fn=fill_the_disk)
    assert (run.returncode, json.loads(run.stdout)["status"]) == (2, "optimal")


@pytest.mark.parametrize("command", ["solve", "convert", "batch", "check"])
def test_a_full_standard_output_is_an_error(tmp_path, command):
    solve(BAKERY, "-o", tmp_path / "answer.json")
    arguments = [BUILD / "denselp", command, BAKERY, *([tmp_path / "answer.json"] if command == "check" else [])]
    with open("/dev/full", "w") as full:
        run = subprocess.run(arguments, stdout=full, stderr=subprocess.PIPE, check=False)
    assert (run.returncode, b"No space left" in run.stderr) == (2, True)


def interrupted(*arguments):
    """Sends Ctrl-C once the progress line shows that the work is under way."""
    terminal, errors = os.openpty()
    with subprocess.Popen([BUILD / "denselp", *arguments], stdout=subprocess.PIPE, stderr=errors) as process:
        os.close(errors)
        os.read(terminal, 1000)
        process.send_signal(signal.SIGINT)
        output = process.communicate(timeout=60)[0]
    os.close(terminal)
    assert process.returncode == 1
    return output


def test_an_interrupted_solve_resumes_from_its_basis(tmp_path):
    """Bland's rule takes many seconds on this game."""
    rows = np.random.default_rng(1).integers(1000, 2000, (900, 900))
    sums = [" + ".join(f"{entry} x{j}" for j, entry in enumerate(row)) for row in [[1] * 900, *rows.tolist()]]
    model, basis = tmp_path / "game.lp", tmp_path / "game.bas"
    model.write_text(f"max {sums[0]}\nst\n" + "".join(f"{row} <= 1000\n" for row in sums[1:]) + "end\n")
    flags = [model, "--json", "--method", "primal", "--backend", "cpu"]
    stopped = json.loads(interrupted("solve", *flags, "--pricing", "bland", "--write-basis", basis))
    resumed = json.loads(solve(*flags, "--read-basis", basis, "--iteration-limit", "0").stdout)
    assert (stopped["status"], resumed["objective"]) == ("interrupted", pytest.approx(stopped["objective"]))
    assert json.loads(solve(*flags, "--read-basis", basis).stdout)["status"] == "optimal"


def test_an_interrupted_batch_keeps_what_it_finished(tmp_path):
    draw = np.random.default_rng(1)
    arrays = {"matrix": draw.uniform(1, 2, (300, 300)), "cost": -draw.uniform(1, 1.1, (5000, 300)), "row_upper": 1}
    np.savez(tmp_path / "in.npz", **arrays)
    interrupted("batch", tmp_path / "in.npz", "-o", tmp_path / "out.npz", "--backend", "cpu", "--threads", "1")
    result = np.load(tmp_path / "out.npz")
    assert (result["status"][0], result["status"][-1], set(result["status"])) == (0, 5, {0, 5})
    assert np.array_equal(np.isnan(result["objective"]), result["status"] == 5)


def test_names_stay_text(tmp_path):
    name = '<x>&"\x1b[2J\\\ufffe'
    model = f"NAME\nROWS\n N c\n G {name}\nCOLUMNS\n {name} c 1 {name} 1\n y c 2 {name} 1\nRHS\n r {name} 1\nENDATA\n"
    assert json.loads(solve("-", "--json", input=model.encode()).stdout)["rows"][0]["name"] == name
    run = solve("-", "--ranging", "--trace", "--plot", tmp_path / "plot.svg", input=model.encode())
    assert b"\\x1b[2J" in run.stdout
    assert b"\x1b" not in run.stdout + solve("-", input=model.replace("G", name).encode()).stderr
    assert '<x>&"\\x1b[2J' in "".join(ElementTree.parse(tmp_path / "plot.svg").getroot().itertext())
