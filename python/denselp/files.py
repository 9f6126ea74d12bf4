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
    """Read a basis in the MPS basis format. A line with a name that the model lacks is ignored, with a warning.

    Parameters
    ----------
    path : str or path-like
        The file.
    model : Model
        The model whose names the file uses.

    Returns
    -------
    Basis
        A basis for :meth:`Solver.set_basis`.

    Raises
    ------
    InputError
        If the file cannot be read or is malformed.

    Examples
    --------
    >>> model = denselp.read_model("examples/garden.lp")
    >>> denselp.write_basis("garden.bas", model, denselp.solve(model).basis)
    >>> solver = denselp.Solver(model)
    >>> solver.set_basis(denselp.read_basis("garden.bas", model))
    >>> solver.solve().iterations
    0
    """
    statuses, notes = _core.read_basis(encoded_path(path), to_fields(model))
    pass_on(notes)
    return Basis(*statuses)


def write_basis(path: str | os.PathLike[str], model: Model, basis: Basis) -> None:
    """Write a basis in the MPS basis format, whole or not at all.

    Parameters
    ----------
    path : str or path-like
        The file.
    model : Model
        The model whose names are written.
    basis : Basis
        A basis of that model.

    Raises
    ------
    InputError
        If the basis does not fit the model, or the file cannot be written.

    Examples
    --------
    >>> model = denselp.read_model("examples/garden.lp")
    >>> denselp.write_basis("garden.bas", model, denselp.solve(model).basis)
    >>> denselp.read_basis("garden.bas", model).rows.tolist()
    [2, 2, 0, 0]
    """
    columns, rows = (np.asarray(statuses).tolist() for statuses in basis)
    _core.write_basis(encoded_path(path), to_fields(model), columns, rows)
