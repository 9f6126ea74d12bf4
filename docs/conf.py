"""Sphinx's settings for the manual, which ./dev docs builds. The README is its front page, and lists the others."""

import re
import shutil
import sys
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
sys.path[:0] = [str(ROOT / "build" / "python"), str(ROOT / "docs")]

project = html_title = "denselp"
root_doc = "README"
include_patterns = ["README.md", "docs/**"]
exclude_patterns = [path.name for path in ROOT.iterdir() if path.is_dir() and path.name != "docs"]
extensions = [
    *("myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "breathe", "sphinx-mathjax-offline"),
    "public_names",
]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
highlight_language = "text"
default_role = "literal"

html_theme = "furo"
html_show_copyright = html_copy_source = False
html_static_path = html_css_files = ["site.css"]
toc_object_entries_show_parents = "hide"

autodoc_default_options = {"members": True}
autodoc_member_order = "bysource"
autodoc_typehints = "none"  # The docstrings have the types, with their shapes.
napoleon_use_ivar = True
napoleon_use_rtype = False
breathe_projects = {"denselp": str(ROOT / "build" / "doxygen" / "xml")}
breathe_default_project = "denselp"
breathe_default_members = ("members",)
breathe_domain_by_extension = {"h": "c"}
breathe_show_include = False


def _contents(caption: str, pages: list[str]) -> str:
    return "\n".join(["\n```{toctree}", ":hidden:", f":caption: {caption}", *pages, "```\n"])


def _add_contents(_: Any, page: str, source: list[str]) -> None:
    """The sidebar follows the README's table of pages, and the gallery's links."""
    if page == root_doc:
        for section, links in re.findall(r"^\| ([\w ]+) \| (\[.*) \|$", source[0], re.MULTILINE):
            source[0] += _contents(section, re.findall(r"\((docs/[^)]*)\.\w+\)", links))
    elif page == "docs/gallery":
        source[0] += _contents("Examples", re.findall(r"\((gallery/\w+)\.md\)", source[0]))


def _skip_field(*event: Any) -> bool | None:
    """A NamedTuple documents each field by its position. The class's own docstring says what it is."""
    return True if str(event[3].__doc__).startswith("Alias for field number") else None


def _add_index(app: Any, error: Exception | None) -> None:
    if error is None:
        shutil.copy(app.outdir / "README.html", app.outdir / "index.html")


def setup(app: Any) -> None:
    app.connect("source-read", _add_contents)
    app.connect("autodoc-skip-member", _skip_field)
    app.connect("build-finished", _add_index)
