"""Which of scikit-learn's handwritten digits lie in the convex hull of the threes, on six principal components?"""

import numpy as np
import scipy.optimize
from sklearn.datasets import load_digits
from sklearn.decomposition import PCA

import denselp

images, labels = load_digits(return_X_y=True)
points = np.column_stack([PCA(6, svd_solver="full").fit_transform(images), np.ones(len(images))])
known, queries, query_labels = points[::2][labels[::2] == 3], points[1::2], labels[1::2]

# A point is inside if non-negative weights on the known threes sum to 1 and give it. Only b_eq has a batch axis.
cost = np.zeros(len(known))
inside = denselp.linprog_batch(cost, A_eq=known.T, b_eq=queries).success

print(
    f"{inside.sum()} of {len(queries)} digits are inside, and {(query_labels[inside] == 3).sum()} of those are threes"
)
expected = [scipy.optimize.linprog(cost, A_eq=known.T, b_eq=query).success for query in queries]
np.testing.assert_array_equal(inside, expected)
