"""The forms of a report, advice on slips, conflicts and integer programs."""

import csv
import json
import os
import pty
import subprocess

import numpy as np
import pytest
from programs import BAKERY, BUILD, CASES, EXAMPLES, denselp, solve

GARDEN = EXAMPLES / "garden.lp"
KNAPSACK = "Maximize\n 5 a + 4 b + 3 c\nSubject To\n 2 a + 3 b + c <= 5.5\n 4 a + b + 2 c <= 11\nGeneral\n a b c\nEnd\n"


def on_a_terminal(*arguments):
    ours, theirs = pty.openpty()
    with subprocess.Popen([BUILD / "denselp", *arguments], stdout=theirs):
        os.close(theirs)
        text = b""
        try:
            while chunk := os.read(ours, 65536):
                text += chunk
        except OSError:  # The program has closed its end.
            pass
    os.close(ours)
    return text.decode()


def test_a_large_npz_model_gets_a_summary_on_a_terminal_only(tmp_path):
    path = tmp_path / "wide.npz"
    np.savez(path, matrix=np.ones((1, 500)), cost=np.arange(500), row_upper=2, maximize=True)
    summary = on_a_terminal("solve", path)
    assert "998" in summary and "--all" in summary and summary.count("\n") < 12
    assert on_a_terminal("solve", path, "--all").count("\n") == solve(path).stdout.count(b"\n") > 500
    assert "Shadow price" in on_a_terminal("solve", BAKERY)


def test_csv_and_sol():
    table = list(csv.DictReader(solve(GARDEN, "--format", "csv", "--ranging", text=True).stdout.splitlines()))
    cells = {(row["kind"], row["name"]): row for row in table}
    assert (float(cells["objective", ""]["value"]), cells["objective", ""]["status"]) == (37, "optimal")
    assert [float(cells["row", "beds"][name]) for name in ("value", "price", "range_high")] == pytest.approx(
        [10, 2.5, 12]
    )
    lines = solve(GARDEN, "--format", "sol", text=True).stdout.splitlines()
    assert lines[1] == "# Objective value = 37"
    assert {name: float(value) for name, value in map(str.split, lines[2:])} == pytest.approx({"beans": 7, "squash": 3})


def test_a_misleading_name_gets_a_warning(tmp_path):
    run = solve(GARDEN, "-o", tmp_path / "plan.csv", "--plot", tmp_path / "plan.png", text=True)
    assert "plan.csv will hold text" in run.stderr and "plan.png will hold SVG" in run.stderr
    assert solve(GARDEN, "-o", tmp_path / "plan.csv", "--format", "csv", "--plot", tmp_path / "plan.svg").stderr == b""


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [(("slove", "x.lp"), '"denselp solve"'), (("x.lp",), '"denselp solve x.lp"'), (("optimise",), "solve, batch")],
)
def test_a_slip_gets_advice(arguments, advice):
    run = denselp(*arguments, text=True)
    assert run.returncode == 2 and advice in run.stderr


def test_an_irreducible_conflict():
    model = GARDEN.read_text().replace(">= 4", ">= 40")
    report = json.loads(solve("-", "--iis", "--json", input=model, text=True).stdout)
    assert report["irreducible"] and len(report["conflict"]) == 3
    assert "Without any one of them" in solve("-", "--iis", input=model, text=True).stdout


def test_an_integer_program_is_solved_checked_and_converted(tmp_path):
    model, answer = tmp_path / "knapsack.lp", tmp_path / "answer.json"
    model.write_text(KNAPSACK)
    assert solve(model, "--gap", "0", "-o", answer).returncode == 0
    report = json.loads(answer.read_text())
    assert (report["objective"], report["bound"], report["gap"]) == (15, 15, 0)
    assert "feasible integer solution" in denselp("check", model, answer, text=True).stdout
    report["columns"][2]["value"] = 5.5
    answer.write_text(json.dumps(report))
    assert "column 3 is integer" in denselp("check", model, answer, text=True).stdout
    assert denselp("convert", model, tmp_path / "knapsack.mps").returncode == 0
    text = solve(tmp_path / "knapsack.mps", text=True).stdout
    assert "Objective   15\n" in text and "Shadow price" not in text
    assert json.loads(solve(model, "--relax", "--json").stdout)["objective"] == pytest.approx(16.5)


def test_limits_and_refusals_for_integer_programs():
    stopped = solve("-", "--node-limit", "0", "--json", input=KNAPSACK, text=True)
    assert (stopped.returncode, json.loads(stopped.stdout)["status"], json.loads(stopped.stdout)["objective"]) == (
        1,
        "node_limit",
        None,
    )
    for flag in ("--ranging", "--exact"):
        run = solve(CASES / "bv_and_marker.mps", flag, text=True)
        assert run.returncode == 2 and "is for linear programs" in run.stderr
    odd = "Minimize\n x\nSubject To\n 2 x = 1\nGeneral\n x\nEnd\n"
    assert "The relaxation is feasible" in solve("-", input=odd, text=True).stdout


def test_an_integer_keeps_every_digit():
    model = b"Maximize\n obj: blocks\nSubject To\n disk: 3 blocks <= 98765432183\nGeneral\n blocks\nEnd\n"
    assert [b"blocks", b"32921810727"] in map(bytes.split, solve("-", input=model).stdout.splitlines())
