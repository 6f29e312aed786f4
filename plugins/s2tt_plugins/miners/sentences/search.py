"""The nearest rows of a sparse matrix, in time that grows with the rows and not their square."""

import numpy as np
from scipy import sparse
from sklearn.preprocessing import normalize

from s2tt._lab.bitext.compiled import Array, compiled, map_chunks
from s2tt_plugins.miners.sentences.side import UNDATED


def weigh_tf_idf(queries: Array, rows: Array) -> tuple[Array, Array]:
    """Both as unit TF-IDF vectors, with log counts and the document frequencies of `rows`."""
    rarity = np.log((rows.shape[0] + 1) / (rows.getnnz(axis=0) + 0.5)).astype(np.float32)
    damped = (sparse.csr_matrix(matrix, dtype=np.float32).log1p() for matrix in (queries, rows))
    first, second = (normalize(matrix @ sparse.diags(rarity)) for matrix in damped)
    return first, second


def nearest(
    queries: Array,
    rows: Array,
    count: int,
    budget: int,
    threads: int,
    days: tuple[Array, Array, int] | None = None,
) -> tuple[Array, Array]:
    """For each query, the `count` rows with the highest product, or -1; and those products.

    A query's rarest features are looked up first, until it has visited `budget` rows. `days` holds
    the dates of queries and rows, and how far apart they may be.
    """
    index, queries = sparse.csc_matrix(rows), sparse.csr_matrix(queries)
    found = np.full((queries.shape[0], count), -1)
    products = np.zeros(found.shape, np.float32)
    dates = days or (np.full(len(found), UNDATED), np.full(rows.shape[0], UNDATED), 0)
    a, b = (
        (m.indptr.astype(np.int64), m.indices.astype(np.int32), m.data.astype(np.float32))
        for m in (queries, index)
    )
    map_chunks(
        lambda *share: _nearest(a, b, dates, budget, found, products, *share), len(found), threads
    )
    return found, products


@compiled
def _nearest(
    queries: Array,
    index: Array,
    dates: Array,
    budget: int,
    found: Array,
    products: Array,
    first: int,
    stop: int,
) -> None:
    (starts, features, weights), (postings, rows, values) = queries, index
    own_days, days, reach = dates
    totals, touched = np.zeros(len(days), np.float32), np.empty(len(days), np.int64)
    for query in range(first, stop):
        own, size, left = features[starts[query] : starts[query + 1]], 0, budget
        for place in np.argsort(postings[own + 1] - postings[own]):
            begin, end = postings[own[place]], postings[own[place] + 1]
            left -= end - begin
            if left < 0:
                break
            for entry in range(begin, end):
                row, gain = rows[entry], weights[starts[query] + place] * values[entry]
                if gain > 0 and not totals[row]:
                    touched[size], size = row, size + 1
                totals[row] += gain
        for row in touched[:size]:
            total, totals[row], rank = totals[row], 0, found.shape[1] - 1
            is_dated = own_days[query] != UNDATED and days[row] != UNDATED
            if total <= products[query, rank] or (
                is_dated and abs(own_days[query] - days[row]) > reach
            ):
                continue
            while rank and total > products[query, rank - 1]:
                found[query, rank], products[query, rank] = (
                    found[query, rank - 1],
                    products[query, rank - 1],
                )
                rank -= 1
            found[query, rank], products[query, rank] = row, total
