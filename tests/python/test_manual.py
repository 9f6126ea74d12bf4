"""The code samples of the manual and of the docstrings. They run in a folder that has only the examples."""

import ast
import doctest
import importlib
import os
import re
import subprocess
import sys
import textwrap

import numpy as np
import pytest
from programs import BUILD, EXAMPLES, ROOT

import denselp

PAGES = [str(path.relative_to(ROOT)) for path in (ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md")))]


def blocks(page, language):
    return list(map(textwrap.dedent, re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)))


def pages_with(language, long=()):
    return [pytest.param(p, marks=[pytest.mark.long] * (p in long)) for p in PAGES if blocks(p, language)]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(EXAMPLES)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def run_python(page):
    """An expression whose comment is a list must have that value. Returns how many were compared."""
    source, names, compared = "".join(blocks(page, "python")), {"__name__": "__main__"}, 0
    for statement in ast.parse(source).body:
        code = ast.unparse(statement)
        if shown := re.search(r"  # (\[.*\])$", source.splitlines()[statement.end_lineno - 1]):
            np.testing.assert_allclose(eval(code, names), ast.literal_eval(shown[1]), atol=1e-12, err_msg=code)
            compared += 1
        else:
            exec(code, names)
    return compared


def run_commands(page, program):
    """Returns what they print. Those that install or build are left to tests/cli/test_install.py."""
    commands = {
        "denselp ": f"{BUILD / program} ",
        "./dev run ": f"{BUILD / program} ",
        "python ": f"{sys.executable} ",
        "sed ": "sed ",
    }
    environment = os.environ | {"PYTHONPATH": str(BUILD / "python")}
    return "".join(
        subprocess.check_output(command + line.removeprefix(start), shell=True, text=True, env=environment)
        for line in "".join(blocks(page, "sh")).splitlines()
        for start, command in commands.items()
        if line.startswith(start)
    )


def test_every_sample_is_in_a_language_that_is_run():
    fences = {fence for page in PAGES for fence in re.findall(r"^ *```(\S+)", (ROOT / page).read_text(), re.MULTILINE)}
    assert fences == {"python", "sh", "cpp", "c", "text", "{literalinclude}"}


@pytest.mark.parametrize("page", pages_with("python", long=["docs/derivatives.md"]))
def test_python_code_gives_what_its_comments_say(page):
    assert run_python(page) > 0


@pytest.mark.parametrize("page", pages_with("sh", long=["docs/gallery.md", "docs/install.md"]))
def test_commands_succeed(page, folder):
    run_python(page)  # It may write their input.
    printed = run_commands(page, "denselp-emulated" if page == "docs/install.md" else "denselp")
    assert printed or (folder / "results.npz").exists()


def test_the_tutorials_commands_print_its_report():
    printed = run_commands("docs/tutorial.md", "denselp")
    report = re.findall(r"^    (\w+ +\d+ .*)", (ROOT / "docs/tutorial.md").read_text(), re.MULTILINE)
    assert len(report) == 6
    assert all(line in printed for line in [*report, "infeasible"])


@pytest.mark.parametrize(("language", "compiler"), [("cpp", ["g++", "-std=c++20"]), ("c", ["gcc", "-std=c11"])])
def test_compiled_code_passes_its_assertions(language, compiler, folder):
    includes, bodies = zip(*(block.split("\n\n", 1) for page in PAGES for block in blocks(page, language)), strict=True)
    assert all("assert(" in body for body in bodies)
    scopes = "".join(f"{{\n{body}}}\n" for body in bodies)
    (folder / f"main.{language}").write_text("\n".join([*includes, f"int main(void) {{\n{scopes}}}"]))
    library = BUILD / "host" / "libdenselp.so"
    flags = [f"-I{ROOT / 'include'}", library, f"-Wl,-rpath,{library.parent}"]
    subprocess.run([*compiler, f"main.{language}", *flags], check=True)
    assert subprocess.run(folder / "a.out", check=False).returncode == 0


@pytest.mark.parametrize(
    "name",
    [
        "",
        ".cvxpy",
        ".pulp",
        ".pyomo",
        ".distributed",
        *(pytest.param(n, marks=pytest.mark.long) for n in (".jax", ".torch")),
    ],
)
def test_the_docstrings_examples_give_what_they_show(name):
    module, runner = importlib.import_module("denselp" + name), doctest.DocTestRunner()
    for own in getattr(module, "__all__", None) or {"DenseLP", "linprog_batch"} & vars(module).keys():
        for example in doctest.DocTestFinder().find(
            getattr(module, own), own, module=False, globs={"denselp": denselp}
        ):
            runner.run(example)
    assert runner.tries > 0
    assert runner.failures == 0


def test_troubleshooting_quotes_the_warnings_as_they_are():
    sources = [path for part in ("host", "kernels", "python") for path in (ROOT / part).rglob("*.*")]
    code = "".join(path.read_text() for path in sources if path.suffix in (".cpp", ".cu", ".py"))
    code = re.sub(r'"\s+f?"', "", code)  # A long message is split over lines.
    quotes = re.findall(
        r'"([^"]+)"', (ROOT / "docs/troubleshooting.md").read_text().split("## Warnings about the GPU")[1]
    )
    assert len(quotes) > 30
    assert [part for quote in quotes for part in quote.split("…") if part.strip() not in code] == []
