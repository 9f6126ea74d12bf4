"""Model files and basis files."""

import os

import numpy as np

from . import _core
from ._options import pass_on
from .model import Model, from_fields, to_fields
from .results import Basis


def _encoded(path: str | os.PathLike[str]) -> bytes:
    encoded = os.fsencode(path)
    if b"\0" in encoded:
        raise ValueError("path holds a zero byte")
    return encoded


def read_model(
    path: str | os.PathLike[str],
    *,
    relax: bool = False,
    max_bytes: int | None = None,
    max_line_bytes: int | None = None,
) -> Model:
    """Read an MPS or LP file, plain or compressed. `relax` reads integer columns as continuous."""
    fields, notes = _core.read_model(_encoded(path), relax, max_bytes, max_line_bytes)
    pass_on(notes)
    return from_fields(fields)


def write_model(path: str | os.PathLike[str], model: Model) -> None:
    """Write a .mps or a .lp file, whole or not at all."""
    ending = os.path.splitext(path)[1].lower()
    if ending not in (".mps", ".lp"):
        raise ValueError(f"path must end in .mps or .lp, but is {path}")
    pass_on(_core.write_model(_encoded(path), to_fields(model), ending == ".mps"))


def read_basis(path: str | os.PathLike[str], model: Model) -> Basis:
    """Read a basis in the MPS basis format. A line with a name that the model lacks is ignored, with a warning."""
    statuses, notes = _core.read_basis(_encoded(path), to_fields(model))
    pass_on(notes)
    return Basis(*statuses)


def write_basis(path: str | os.PathLike[str], model: Model, basis: Basis) -> None:
    """Write a basis in the MPS basis format, whole or not at all."""
    columns, rows = (np.asarray(statuses).tolist() for statuses in basis)
    _core.write_basis(_encoded(path), to_fields(model), columns, rows)
