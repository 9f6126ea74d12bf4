"""A Sphinx extension that runs Doxygen, and warns of each public name that the reference lacks or does not describe."""

import importlib
import inspect
import re
import shutil
import subprocess
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from sphinx.util import logging

ROOT = Path(__file__).resolve().parent.parent
DOXYGEN = ROOT / "build" / "doxygen"
_LOGGER = logging.getLogger(__name__)


def _run_doxygen(_: Any) -> None:
    settings = {
        "INPUT": "include/denselp",
        "OUTPUT_DIRECTORY": DOXYGEN,
        **dict.fromkeys(("GENERATE_XML", "EXTRACT_ALL", "MACRO_EXPANSION", "QUIET", "WARN_AS_ERROR"), "YES"),
        **dict.fromkeys(("GENERATE_HTML", "GENERATE_LATEX", "HAVE_DOT", "AUTOLINK_SUPPORT"), "NO"),
        "TYPEDEF_HIDES_STRUCT": "YES",
        "PREDEFINED": "DENSELP_API=",
    }
    shutil.rmtree(DOXYGEN, ignore_errors=True)
    lines = "".join(f'{name} = "{value}"\n' for name, value in settings.items())
    subprocess.run(["doxygen", "-"], input=lines, text=True, cwd=ROOT, check=True)


def _header_faults(shown: set[str]) -> Iterator[str]:
    """`shown` has the identifiers of the pages' anchors, which Breathe takes from Doxygen's."""
    for path in sorted((DOXYGEN / "xml").glob("*.xml")):
        for entry in ElementTree.parse(path).iter():
            is_type = entry.tag == "compounddef" and entry.get("kind") in ("class", "struct")
            if not (is_type or entry.tag in ("memberdef", "enumvalue")) or entry.get("prot") != "public":
                continue
            name = entry.findtext("compoundname" if is_type else "name")
            texts = (text for part in entry if part.tag.endswith("description") for text in part.itertext())
            if not "".join(texts).strip():
                yield f"{name}, in {path.stem}, has no description"
            elif entry.get("id") not in shown:
                yield f"{name}, in {path.stem}, is on no page of the reference"


def _python_faults(name: str, thing: Any) -> Iterator[str]:
    """A docstring must exist, and must name each of its parameters or fields."""
    text = (thing.__doc__ or "").strip()
    if not text or (inspect.isclass(thing) and text.startswith(f"{thing.__name__}(")):  # A dataclass makes that up.
        yield f"{name} has no description"
    parts = set(getattr(thing, "_fields", ())) | set(getattr(thing, "__dataclass_fields__", ()))
    function = thing.__init__ if inspect.isclass(thing) else thing
    if inspect.isfunction(function):
        parts |= inspect.signature(function).parameters.keys() - {"self", "_"}
    described = re.findall(r"\w+", " ".join(re.findall(r"^([\w*, ]+)(?: : .*)?$", inspect.cleandoc(text), re.M)))
    yield from (f"{name} does not describe {part}" for part in sorted(parts - set(described)))


def _package_faults(shown: set[str]) -> Iterator[str]:
    for module in map(importlib.import_module, ("denselp", "denselp.jax", "denselp.torch")):
        for name in (f"{module.__name__}.{own}" for own in module.__all__ if not own.startswith("_")):
            thing = getattr(module, name.rpartition(".")[2])
            if name not in shown:
                yield f"{name} is on no page of the reference"
            for own, member in inspect.getmembers(thing) if inspect.isclass(thing) else ():
                if (
                    (inspect.isfunction(member) or isinstance(member, property))
                    and own[0] != "_"
                    and not member.__doc__
                ):
                    yield f"{name}.{own} has no description"


def _check_docstring(*event: Any) -> None:
    _, kind, name, thing, *_ = event
    for fault in _python_faults(name, thing) if kind in ("class", "exception", "function", "method") else ():
        _LOGGER.warning(fault)


def _check_coverage(_: Any, environment: Any) -> None:
    pages = (environment.get_doctree(f"docs/reference/{language}") for language in ("c", "cpp"))
    anchors = {name for page in pages for node in page.findall() if hasattr(node, "get") for name in node["ids"]}
    for fault in (*_header_faults(anchors), *_package_faults(set(environment.domaindata["py"]["objects"]))):
        _LOGGER.warning(fault)


def setup(app: Any) -> None:
    app.connect("builder-inited", _run_doxygen)
    app.connect("autodoc-process-docstring", _check_docstring)
    app.connect("env-check-consistency", _check_coverage)
