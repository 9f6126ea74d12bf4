"""Sphinx's settings for the manual, which ./dev docs builds. The README is its front page, and lists the others."""

import re
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
DOXYGEN = ROOT / "build" / "doxygen"
sys.path.insert(0, str(ROOT / "build" / "python"))

project = html_title = "denselp"
root_doc = "README"
include_patterns = ["README.md", "docs/**"]
exclude_patterns = [path.name for path in ROOT.iterdir() if path.is_dir() and path.name != "docs"]
extensions = ["myst_parser", "sphinx.ext.autodoc", "breathe", "sphinx-mathjax-offline"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
highlight_language = "text"

html_theme = "furo"
html_show_copyright = html_copy_source = False

autodoc_default_options = {"members": True, "undoc-members": True}
autodoc_member_order = "bysource"
autodoc_typehints = "none"  # NumPy's types would fill the page.
breathe_projects = {"denselp": str(DOXYGEN / "xml")}
breathe_default_project = "denselp"
breathe_default_members = ("members", "undoc-members")
breathe_domain_by_extension = {"h": "c"}


def _run_doxygen(_: Any) -> None:
    settings = {
        "INPUT": "include/denselp",
        "STRIP_FROM_INC_PATH": "include",
        "OUTPUT_DIRECTORY": DOXYGEN,
        **dict.fromkeys(("GENERATE_XML", "EXTRACT_ALL", "MACRO_EXPANSION", "QUIET", "WARN_AS_ERROR"), "YES"),
        **dict.fromkeys(("GENERATE_HTML", "GENERATE_LATEX", "HAVE_DOT", "AUTOLINK_SUPPORT"), "NO"),
        "PREDEFINED": "DENSELP_API=",
    }
    shutil.rmtree(DOXYGEN, ignore_errors=True)
    lines = "".join(f'{name} = "{value}"\n' for name, value in settings.items())
    subprocess.run(["doxygen", "-"], input=lines, text=True, cwd=ROOT, check=True)


def _add_contents(_: Any, page: str, source: list[str]) -> None:
    if page == root_doc:
        pages = re.findall(r"^\| \[.*\]\((docs/.*)\.\w+\) \|", source[0], re.MULTILINE)
        source[0] += "\n".join(["\n```{toctree}", ":hidden:", *pages, "```\n"])


def _drop_field_numbers(*event: Any) -> None:
    """A NamedTuple documents each field by its position."""
    event[-1][:] = [line for line in event[-1] if not line.startswith("Alias for field number")]


def _add_index(app: Any, error: Exception | None) -> None:
    if error is None:
        shutil.copy(app.outdir / "README.html", app.outdir / "index.html")


def setup(app: Any) -> None:
    app.connect("builder-inited", _run_doxygen)
    app.connect("source-read", _add_contents)
    app.connect("autodoc-process-docstring", _drop_field_numbers)
    app.connect("build-finished", _add_index)
