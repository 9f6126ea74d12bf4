"""Quantile regression of doctor visits in the RAND Health Insurance Experiment, as statsmodels ships it.

The formulation is in docs/gallery/quantile_regression.md. A file name as an argument gets a picture.
"""

import sys
import time

import numpy as np
import scipy.optimize
from statsmodels.datasets import randhie

import denselp

QUANTILE = 0.75
LABELS = {
    "hlthp": "poor health",
    "hlthf": "fair health",
    "hlthg": "good health",
    "physlm": "a physical limitation",
    "disea": "each chronic disease",
    "idp": "a plan with a deductible",
    "lncoins": "coinsurance rate (log)",
    "lpi": "payment for taking part (log)",
    "fmde": "spending to reach the cap (log)",
}

data = randhie.load_pandas()
names = ["baseline: excellent health", *LABELS.values()]
features = np.column_stack([np.ones(len(data.exog)), data.exog[list(LABELS)]])
visits = data.endog.to_numpy(float)

# The dual has a weight for each person and a row for each coefficient, whose marginals are the fit.
problem = {"c": -visits, "A_eq": features.T, "b_eq": np.zeros(len(names)), "bounds": (QUANTILE - 1, QUANTILE)}
losses = []
for linprog in (scipy.optimize.linprog, denselp.linprog):
    started = time.perf_counter()
    coefficients = -linprog(**problem).eqlin.marginals
    seconds = time.perf_counter() - started
    errors = visits - features @ coefficients
    losses.append(np.maximum(QUANTILE * errors, (QUANTILE - 1) * errors).sum())
    print(f"{linprog.__module__.split('.')[0]}: loss {losses[-1]:.6f} on {len(visits)} people, {seconds:.3f} s")

for name, coefficient in zip(names, coefficients, strict=True):
    print(f"{name:>32} {coefficient:8.4f}")
np.testing.assert_allclose(losses[1], losses[0], rtol=1e-9)

if sys.argv[1:]:
    import matplotlib.pyplot as plt

    axes = plt.figure(figsize=(6, 3.6), layout="constrained").add_subplot()
    axes.barh(names[::-1], coefficients[::-1])
    axes.set(xlabel="added to the upper quartile of yearly visits")
    plt.savefig(sys.argv[1])
