"""The table in docs/options.md, against each interface."""

import math
import re
from typing import NamedTuple

import pytest
from programs import BAKERY, ROOT
from programs import denselp as run

import denselp
from denselp import _core, _options


class Row(NamedTuple):
    flag: str
    apis: list
    default: str
    meaning: str


TEXT = (ROOT / "docs/options.md").read_text()
TABLE = {
    name: Row(flag, ["Python", "C", "C++"] if apis == "all" else apis.split(", "), default.strip("`"), meaning)
    for name, flag, apis, default, meaning in re.findall(
        r"^\| `(\w+)`(?:<br>`(\S+)`)? \| (.*?) \| (.*?) \| (.*) \|$", TEXT, re.MULTILINE
    )
}


def names_in(api):
    return {name for name, row in TABLE.items() if api in row.apis}


def cpp_fields():
    """Each field of the two structs, with its initialiser."""
    headers = "".join((ROOT / "include/denselp" / name).read_text() for name in ("options.hpp", "batch.hpp"))
    structs = "".join(re.findall(r"^struct (?:Batch)?Options \{(.*?)^\};", headers, re.DOTALL | re.MULTILINE))
    fields = dict(re.findall(r"(\w+)(?: = (.*))?;", re.sub(r"//.*", "", structs)))
    del fields["solve"]
    return fields


def test_it_has_the_options_of_each_api():
    assert names_in("Python") == set(_options._NAMES)
    assert names_in("C++") == cpp_fields().keys()
    in_c = re.findall(r'\{"(\w+)", set_(?:choice|number)<', (ROOT / "host/api/c_handle.cpp").read_text())
    assert names_in("C") == set(in_c)
    for alias, name in (_options._SCIPY_NAMES | dict.fromkeys(_options._SCIPY_TOLERANCES, "tolerance")).items():
        assert f"`{alias}`" in TABLE[name].meaning


def test_it_has_the_flags_that_the_command_lines_page_lacks():
    solve, batch = (
        set(re.findall(r"^  (?:-\w,)?(--[\w-]+)", run(c, "--help", text=True).stdout, re.MULTILINE))
        for c in ("solve", "batch")
    )
    page = (ROOT / "docs/command-line.md").read_text()
    for_files = set(re.findall(r"--[\w-]+", page[page.index("| flag |") : page.index("On a terminal, a progress")]))
    listed = {row.flag for row in TABLE.values()} - {""}
    assert listed == (solve | batch) - for_files - {"--help"}
    assert listed - batch == set(re.findall(r"`(--[\w-]+)`", TEXT.split("`denselp batch` has")[1])) - {"--devices"}


@pytest.mark.parametrize("name", TABLE)
def test_its_default_is_that_of_the_code(name):
    default = TABLE[name].default
    if "Python" not in TABLE[name].apis:
        assert cpp_fields()[name] == {"on": "true", "off": "false", "none": ""}.get(default, default)
    elif isinstance(value := getattr(_core.Options(), name), str):
        assert value == default
    elif default == "none":
        assert value in (math.inf, 2**63 - 1)
    else:
        assert value == ([] if default == "all" else False if default == "off" else float(default))


@pytest.mark.parametrize("name", _options._CHOICES)
def test_it_has_the_words_of_each_choice(name):
    with pytest.raises(ValueError, match=name) as refusal:
        denselp.solve(denselp.read_model(BAKERY), **{name: "nonsense"})
    words = set(re.findall(r"`([a-z-]+)`", TABLE[name].meaning))
    assert words == set(re.search(r"([\w-]+, )+[\w-]+$", str(refusal.value))[0].split(", "))
