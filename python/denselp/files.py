"""Basis files. Those of models are in denselp.model."""

import os

import numpy as np

from . import _core
from ._options import pass_on
from .model import Model, encoded_path, to_fields
from .model import read_model as read_model
from .model import write_model as write_model
from .results import Basis


def read_basis(path: str | os.PathLike[str], model: Model) -> Basis:
    """Read a basis in the MPS basis format. A line with a name that the model lacks is ignored, with a warning."""
    statuses, notes = _core.read_basis(encoded_path(path), to_fields(model))
    pass_on(notes)
    return Basis(*statuses)


def write_basis(path: str | os.PathLike[str], model: Model, basis: Basis) -> None:
    """Write a basis in the MPS basis format, whole or not at all."""
    columns, rows = (np.asarray(statuses).tolist() for statuses in basis)
    _core.write_basis(encoded_path(path), to_fields(model), columns, rows)
