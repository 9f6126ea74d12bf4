"""HiGHS, Clp and GLPK on one thread each. Only the solve is timed, in a process that is killed at its time limit."""

import ctypes
import ctypes.util
import math
import multiprocessing
import time
from collections.abc import Callable
from functools import partial
from multiprocessing.connection import Connection
from typing import Any

import highspy
import numpy as np
import scipy.sparse
from common import Run

import denselp
from denselp.model import to_fields

GAP = 1e-8  # For integer programs.

# Builds the peer's model, and returns its solve, which returns the optimum or NaN.
Peer = Callable[[denselp.Model], Callable[[], float]]


def _pointer(array: Any, dtype: type) -> Any:
    return np.ascontiguousarray(array, dtype).ctypes.data_as(ctypes.c_void_p)


def _library(name: str, returns: dict[str, Any]) -> ctypes.CDLL:
    path = ctypes.util.find_library(name)
    if path is None:
        raise OSError(f"lib{name} is not installed; ./dev bench installs it")
    library = ctypes.CDLL(path)
    for function, kind in returns.items():
        getattr(library, function).restype = kind
    return library


def by_columns(model: denselp.Model) -> Any:
    """Without making a sparse model dense on the way."""
    stored = to_fields(model)["matrix"]
    return scipy.sparse.csc_array(stored.to_scipy() if hasattr(stored, "to_scipy") else stored)


def highs(model: denselp.Model, solver: str, presolve: bool) -> Callable[[], float]:
    matrix = by_columns(model)
    lp = highspy.HighsLp()
    lp.num_row_, lp.num_col_ = matrix.shape
    lp.sense_ = highspy.ObjSense.kMaximize if model.maximize else highspy.ObjSense.kMinimize
    lp.col_cost_, lp.col_lower_, lp.col_upper_ = model.cost, model.column_lower, model.column_upper
    lp.row_lower_, lp.row_upper_ = model.row_lower, model.row_upper
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = matrix.indptr, matrix.indices, matrix.data
    if model.integer is not None:
        lp.integrality_ = [highspy.HighsVarType(int(flag)) for flag in model.integer]
    peer = highspy.Highs()
    for name, value in {
        "output_flag": False,
        "threads": 1,
        "solver": solver,
        "presolve": "on" if presolve else "off",
        "mip_rel_gap": GAP,
        "mip_abs_gap": 0.0,
    }.items():
        peer.setOptionValue(name, value)
    peer.passModel(lp)

    def solve() -> float:
        peer.run()
        return peer.getObjectiveValue() if peer.getModelStatus() == highspy.HighsModelStatus.kOptimal else math.nan

    return solve


def clp(model: denselp.Model, dual: bool, presolve: bool) -> Callable[[], float]:
    library = _library("Clp", {"Clp_newModel": ctypes.c_void_p, "Clp_objectiveValue": ctypes.c_double})
    matrix = scipy.sparse.csc_array(model.matrix)
    peer = ctypes.c_void_p(library.Clp_newModel())
    library.Clp_setLogLevel(peer, 0)
    # At its default of 1e-7, Clp misses the optimum of a large game in the seventh digit. denselp works to 1e-9 too.
    library.Clp_setPrimalTolerance(peer, ctypes.c_double(1e-9))
    library.Clp_setDualTolerance(peer, ctypes.c_double(1e-9))
    numbers = (matrix.data, model.column_lower, model.column_upper, model.cost, model.row_lower, model.row_upper)
    indices = (_pointer(matrix.indptr, np.int32), _pointer(matrix.indices, np.int32))
    library.Clp_loadProblem(peer, *matrix.shape[::-1], *indices, *(_pointer(array, float) for array in numbers))
    library.Clp_setOptimizationDirection(peer, ctypes.c_double(-1 if model.maximize else 1))

    def solve() -> float:
        if presolve:
            (library.Clp_initialDualSolve if dual else library.Clp_initialPrimalSolve)(peer)
        else:
            (library.Clp_dual if dual else library.Clp_primal)(peer, 0)
        return float(library.Clp_objectiveValue(peer)) if library.Clp_status(peer) == 0 else math.nan

    return solve


class _GlpkSettings(ctypes.Structure):
    _fields_ = (
        *((name, ctypes.c_int) for name in ("msg_lev", "meth", "pricing", "r_test")),
        ("limits", ctypes.c_double * 5),
        *((name, ctypes.c_int) for name in ("it_lim", "tm_lim", "out_frq", "out_dly", "presolve")),
        ("rest", ctypes.c_double * 64),
    )


def glpk(model: denselp.Model, dual: bool, presolve: bool) -> Callable[[], float]:
    library = _library("glpk", {"glp_create_prob": ctypes.c_void_p, "glp_get_obj_val": ctypes.c_double})
    peer = ctypes.c_void_p(library.glp_create_prob())
    library.glp_term_out(0)
    library.glp_set_obj_dir(peer, 2 if model.maximize else 1)
    library.glp_add_rows(peer, len(model.row_lower))
    library.glp_add_cols(peer, len(model.cost))
    for set_bounds, lowers, uppers in (
        (library.glp_set_row_bnds, model.row_lower, model.row_upper),
        (library.glp_set_col_bnds, model.column_lower, model.column_upper),
    ):
        for k, (lower, upper) in enumerate(zip(lowers, uppers, strict=True), 1):
            kind = 5 if lower == upper else 1 + math.isfinite(lower) + 2 * math.isfinite(upper)  # GLP_FR to GLP_FX
            set_bounds(peer, k, kind, ctypes.c_double(lower), ctypes.c_double(upper))
    for j, cost in enumerate(model.cost, 1):
        library.glp_set_obj_coef(peer, j, ctypes.c_double(cost))
    matrix = scipy.sparse.coo_array(model.matrix)
    places = (_pointer(np.r_[0, indices + 1], np.int32) for indices in (matrix.row, matrix.col))
    library.glp_load_matrix(peer, matrix.nnz, *places, _pointer(np.r_[0, matrix.data], float))
    settings = _GlpkSettings()
    library.glp_init_smcp(ctypes.byref(settings))
    settings.meth, settings.r_test = (2, 0x33) if dual else (1, settings.r_test)  # GLP_DUALP with GLP_RT_FLIP
    settings.presolve = presolve

    def solve() -> float:
        library.glp_simplex(peer, ctypes.byref(settings))
        return float(library.glp_get_obj_val(peer)) if library.glp_get_status(peer) == 5 else math.nan  # GLP_OPT

    return solve


def all_peers(presolve: bool) -> dict[str, Peer]:
    peers: dict[str, Peer] = {
        "HiGHS IPM": partial(highs, solver="ipm", presolve=presolve),  # First, as it is the fastest where time is long.
        "Clp primal": partial(clp, dual=False, presolve=presolve),
        "Clp dual": partial(clp, dual=True, presolve=presolve),
        "HiGHS simplex": partial(highs, solver="simplex", presolve=presolve),
        "GLPK primal": partial(glpk, dual=False, presolve=presolve),
        "GLPK dual": partial(glpk, dual=True, presolve=presolve),
    }
    return {name + (", presolve" if presolve else ""): peer for name, peer in peers.items()}


def _serve(peer: Peer, model: denselp.Model, pipe: Connection) -> None:
    while True:
        solve = peer(model)
        pipe.send(None)
        started = time.perf_counter()
        objective = solve()
        pipe.send(Run(time.perf_counter() - started, objective + model.offset))


def run_peer(peer: Peer, model: denselp.Model, limit: float) -> Run:
    """The median of up to five runs within a second, or of one that takes longer."""
    ours, theirs = multiprocessing.Pipe()
    process = multiprocessing.get_context("fork").Process(target=_serve, args=(peer, model, theirs))
    process.start()
    theirs.close()
    runs: list[Run] = []
    try:
        while len(runs) < 5 and sum(run.seconds for run in runs) < 1:
            ours.recv()
            if not ours.poll(limit):
                break
            runs.append(ours.recv())
    finally:
        process.kill()
        process.join()
    return sorted(runs)[len(runs) // 2] if runs else Run(limit, math.nan, stopped=True)
