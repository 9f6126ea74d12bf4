"""The Python examples, and the code that the manual shows."""

import ast
import re
import runpy
import shlex
import subprocess

import numpy as np
import pytest
from programs import EXAMPLES

ROOT = EXAMPLES.parent
OUTPUTS = {
    "quantile_regression": "20190 people",
    "convex_hull": "are inside",
    "data_envelopment": "units are efficient",
    "redundant_rows": "rows are needed",
    "logical_conditions": "one-of-3 values",
    "frank_wolfe": "dual bound",
    "cvar_frontier": "on a factored tableau",
    "flux_variability": "may run at",
    "gpu_recovery": "spikes recovered",
    "successive_lps": "Newton steps",
    "single_artificial": "feasible after",
}
GALLERY = re.findall(r"\(gallery/(\w+)\.svg\)", (ROOT / "docs/gallery.md").read_text())


def run_example(monkeypatch, name, *arguments):
    monkeypatch.setattr("sys.argv", [name, *arguments])
    runpy.run_path(str(EXAMPLES / f"{name}.py"))


@pytest.mark.parametrize(("example", "words"), OUTPUTS.items())
def test_examples_check_their_own_answers(monkeypatch, capsys, example, words):
    run_example(monkeypatch, example)
    assert words in capsys.readouterr().out


@pytest.mark.long
@pytest.mark.parametrize("example", GALLERY)
def test_the_gallery_draws_its_pictures(monkeypatch, tmp_path, example):
    run_example(monkeypatch, example, str(tmp_path / "picture.svg"))
    assert "<svg" in (tmp_path / "picture.svg").read_text()


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)


@pytest.mark.parametrize(
    "page", ["README.md", "docs/tutorial.md", pytest.param("docs/derivatives.md", marks=pytest.mark.long)]
)
def test_python_code_gives_what_its_comments_say(monkeypatch, page):
    monkeypatch.chdir(ROOT)
    source, names, compared = "".join(blocks(page, "python")), {}, 0
    for statement in ast.parse(source).body:
        code = ast.unparse(statement)
        if shown := re.search(r"  # (\[.*\])$", source.splitlines()[statement.end_lineno - 1]):
            np.testing.assert_allclose(eval(code, names), ast.literal_eval(shown[1]))
            compared += 1
        else:
            exec(code, names)
    assert compared > 0


def test_the_readmes_cpp_runs(tmp_path):
    includes, body = blocks("README.md", "cpp")[0].split("\n\n", 1)
    (tmp_path / "main.cpp").write_text(f"{includes}\nint main() {{ {body}\nreturn result.objective != -8; }}")
    library = ROOT / "build/host/libdenselp.so"
    flags = ["-std=c++20", f"-I{ROOT / 'include'}", library, f"-Wl,-rpath,{library.parent}"]
    subprocess.run(["g++", "main.cpp", *flags], cwd=tmp_path, check=True)
    assert subprocess.run(tmp_path / "a.out", check=False).returncode == 0


def test_the_tutorials_commands_print_its_report(tmp_path):
    text, printed = (ROOT / "docs/tutorial.md").read_text(), ""
    (tmp_path / "examples").symlink_to(EXAMPLES)
    for arguments in re.findall(r"^    (?:./dev run|build/denselp) (.*)", text, re.MULTILINE):
        printed += subprocess.check_output([ROOT / "build/denselp", *shlex.split(arguments)], cwd=tmp_path, text=True)
    report = re.findall(r"^    (\w+ +\d+ .*)", text, re.MULTILINE)
    assert len(report) == 6
    assert all(line in printed for line in report)
