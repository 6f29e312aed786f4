"""Context vectors: weighing them, and comparing them."""

import numpy as np
from scipy import sparse, special
from sklearn.preprocessing import normalize

from s2tt._lab.bitext.compiled import Array, compiled, map_chunks

_MOST_FEATURES = 1000


def weigh_associations(counts: Array, estimates: Array, measure: str) -> Array:
    """`estimates` stand in for the stored counts. The other cells of each table stay as seen."""
    seen, a = counts.data.astype(float), np.asarray(estimates, float)
    b = np.repeat(np.ravel(counts.sum(axis=1)), np.diff(counts.indptr)) - seen
    c = np.ravel(counts.sum(axis=0))[counts.indices] - seen
    d = np.maximum(seen.sum() - seen - b - c, 0)
    total = a + b + c + d
    if measure == "odds":
        weights = np.log((a + 0.5) * (d + 0.5) / ((b + 0.5) * (c + 0.5)))
    else:
        weights = np.log2(total * a / ((a + b) * (a + c)))
    if measure == "likelihood":
        cells, margins = (a, b, c, d, total), (a + b, a + c, b + d, c + d)
        ratio = sum(special.xlogy(x, x) for x in cells) - sum(special.xlogy(x, x) for x in margins)
        weights = np.where(weights > 0, ratio, 0)
    arrays = np.maximum(weights, 0).astype(np.float32), counts.indices, counts.indptr
    return _keep_strongest(sparse.csr_matrix(arrays, shape=counts.shape, copy=True))


def _keep_strongest(vectors: Array) -> Array:
    for row in np.flatnonzero(np.diff(vectors.indptr) > _MOST_FEATURES):
        weights = vectors.data[vectors.indptr[row] : vectors.indptr[row + 1]]
        weights[np.argsort(weights)[:-_MOST_FEATURES]] = 0
    vectors.eliminate_zeros()
    return vectors


def similarities(queries: Array, rows: Array, measure: str, threads: int) -> Array:
    """A dense matrix: the cosine or weighted Jaccard index of each query and row."""
    is_cosine = measure == "cosine"
    queries, rows = (normalize(m) if is_cosine else m for m in (queries, rows))
    a, b = (
        (m.indptr.astype(np.int64), m.indices.astype(np.int32), m.data.astype(np.float32))
        for m in (sparse.csr_matrix(queries), sparse.csc_matrix(rows))
    )
    shared = np.zeros((queries.shape[0], rows.shape[0]), np.float32)
    map_chunks(lambda *share: _shared(a, b, is_cosine, shared, *share), len(shared), threads)
    if is_cosine:
        return shared
    sizes = np.ravel(queries.sum(axis=1))[:, None], np.ravel(rows.sum(axis=1))
    return shared / np.maximum(sizes[0] + sizes[1] - shared, 1e-9).astype(np.float32)


def best_of(scores: Array, count: int) -> Array:
    """The columns of each row's highest scores, the best first."""
    count = min(count, scores.shape[1])
    best = np.argpartition(-scores, count - 1, axis=1)[:, :count]
    order = np.argsort(-np.take_along_axis(scores, best, 1), axis=1, kind="stable")
    return np.take_along_axis(best, order, 1)


def blocks(numbers: Array, size: int = 500) -> list[Array]:
    """Terms are scored in blocks to bound memory, because the score matrix is dense."""
    return [numbers[first : first + size] for first in range(0, len(numbers), size)]


@compiled
def _shared(
    queries: Array, index: Array, is_product: bool, shared: Array, first: int, stop: int
) -> None:
    (starts, features, weights), (postings, rows, values) = queries, index
    for query in range(first, stop):
        totals = shared[query]
        for place in range(starts[query], starts[query + 1]):
            weight = weights[place]
            for entry in range(postings[features[place]], postings[features[place] + 1]):
                totals[rows[entry]] += (
                    weight * values[entry] if is_product else min(weight, values[entry])
                )
