"""The measures of marks, against labels of meaning."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from sklearn.metrics import average_precision_score

from benchmarks.marks.labels import Label
from s2tt import Translation
from s2tt._lab.evaluation.detection import calibration_error
from s2tt._values.segment import doubtful_words, risk_of

Labelled = Sequence[tuple[Translation, Label]]


def measures(pairs: Labelled) -> dict[str, str]:
    wrong = np.array([n in label.meaning for t, label in pairs for n in range(len(t.words))])
    marked = np.concatenate([doubtful_words(t, None) for t, _ in pairs]).astype(bool)
    scores = np.array([word.score for t, _ in pairs for word in t.words])
    right = [bool(t.doubts) for t, label in pairs if not (label.meaning or label.omission)]
    lost = [any(d.kind == "omission" for d in t.doubts) for t, label in pairs if label.omission]
    ranked = sorted(pairs, key=lambda pair: -risk_of(pair[0]))
    found = sum(len(label.meaning) for _, label in ranked[: len(pairs) // 5])
    hits = (marked & wrong).sum()
    precision, recall = hits / max(1, marked.sum()), hits / wrong.sum()
    return {
        "Segments, words": f"{len(pairs)}, {len(wrong)}",
        "Words that mislead": f"{wrong.mean():.1%}",
        "Words marked": f"{marked.mean():.1%}",
        "Precision, recall of marked words": f"{precision:.2f}, {recall:.2f}",
        "Right segments that carry a mark": f"{np.mean(right):.0%}",
        "Average precision": f"{average_precision_score(wrong, -scores):.2f}",
        "Omissions caught": f"{sum(lost)} of {len(lost)}",
        "ECE": f"{calibration_error(scores, ~wrong):.3f}",
        "Errors in the worst fifth of the segments": f"{found / wrong.sum():.0%}",
    }


def by_kind(pairs: Labelled) -> dict[str, tuple[int, int]]:
    """How many marks of each kind are right, and how many there are.

    One is right if it touches an error. One for something missing is also right in a segment that
    has an omission.
    """
    right, total = Counter[str](), Counter[str]()
    for translation, label in pairs:
        for doubt in translation.doubts:
            is_missing = doubt.kind == "omission" or doubt.reason.endswith("is missing")
            touches = not label.meaning.isdisjoint(range(doubt.first, doubt.stop))
            total[doubt.kind] += 1
            right[doubt.kind] += (is_missing and label.omission) or (
                touches and doubt.kind != "omission"
            )
    return {kind: (right[kind], count) for kind, count in total.most_common()}
