"""Examples in, a model's folder out."""

import json
import logging
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from s2tt import InputError
from s2tt._base.array_folders import atomic_path
from s2tt._base.atomic import reporting_writes
from s2tt._lab.evaluation.detection import equal_error_rate
from s2tt.confidence import EstimatorJob, Example
from s2tt.interfaces import Context
from s2tt_plugins.estimators.trained.fitting import Data, fit
from s2tt_plugins.estimators.trained.learners import LEARNERS
from s2tt_plugins.estimators.trained.measuring import folds_of, measure_examples
from s2tt_plugins.estimators.trained.model import FEATURES, FORMAT, MANIFEST, SENTENCES, WORDS
from s2tt_plugins.estimators.trained.table import Table

log = logging.getLogger(__name__)

_FEWEST_SENTENCES = 20
_FEWEST_OF_EACH = 20


def train(job: EstimatorJob, method: str, context: Context) -> None:
    job = replace(job, examples=[e for e in job.examples if e.right and e.sentence.source_words])
    _check_enough(job.examples)
    with reporting_writes(job.output), atomic_path(job.output) as draft:
        draft.mkdir(parents=True)
        # The features are dropped here: they map their files, and Windows renames no mapped file.
        tables = measure_examples(job, draft / FEATURES, context)[0]
        facts = _fit_both(job, tables, method, draft)
        requests = (example.sentence.request for example in job.examples)
        pairs = sorted({f"{r.source_language}-{r.target_language}" for r in requests})
        head = {
            "format": FORMAT,
            "version": 1,
            "method": method,
            "pairs": pairs,
            "labels": job.labels,
        }
        (draft / MANIFEST).write_text(json.dumps(head | facts, indent=1) + "\n", "utf-8")


def word_data(examples: Sequence[Example], tables: Sequence[Table]) -> Data:
    sizes = [len(example.right) for example in examples]
    return Data(
        tables[0].columns,
        np.vstack([table.rows for table in tables]),
        np.concatenate([example.right for example in examples]).astype(bool),
        np.repeat(folds_of(examples), sizes),
        np.repeat([example.typical for example in examples], sizes),
    )


def sentence_data(examples: Sequence[Example], tables: Sequence[Table], scores: Any) -> Data:
    """Of the examples that have a rating. `scores` holds one for every word."""
    ends = np.cumsum([len(example.right) for example in examples])[:-1]
    summaries = [t.summary(own) for t, own in zip(tables, np.split(scores, ends), strict=True)]
    rated = [n for n, example in enumerate(examples) if example.rating is not None]
    return Data(
        summaries[0].columns,
        np.vstack([summaries[n].rows for n in rated]),
        np.array([examples[n].rating for n in rated]),
        folds_of(examples)[rated],
        np.array([examples[n].typical for n in rated]),
    )


def _fit_both(job: EstimatorJob, tables: list[Table], method: str, folder: Path) -> dict[str, Any]:
    examples, learner = job.examples, LEARNERS[method]
    is_rated = any(example.rating is not None for example in examples)
    data = word_data(examples, tables)
    words, scores = fit(data, learner, job.select and not is_rated, everywhere=is_rated)
    words.save(folder / WORDS)
    columns, held = words.columns, np.isfinite(scores)
    if len(np.unique(data.y[held & data.typical])) > 1:
        held &= data.typical
    rate = equal_error_rate(scores[held], data.y[held])
    log.info(
        "Learned from %d words; the equal error rate on held-out ones is %.1f%%", len(held), rate
    )
    if is_rated:
        sentences, _ = fit(sentence_data(examples, tables, scores), learner, job.select)
        sentences.save(folder / SENTENCES)
        columns = columns + sentences.columns
    used = [name for name in job.features if any(c.startswith(f"{name}.") for c in columns)]
    return {"features": used, "rated": is_rated, "words": len(held), "held_out_eer": round(rate, 1)}


def _check_enough(examples: Sequence[Example]) -> None:
    sources = {" ".join(example.sentence.source_words) for example in examples}
    if len(sources) < _FEWEST_SENTENCES:
        raise InputError(
            f"training needs at least {_FEWEST_SENTENCES} different sentences, not {len(sources)}; "
            "a few thousand are better"
        )
    right = sum(sum(example.right) for example in examples)
    wrong = sum(len(example.right) for example in examples) - right
    if min(right, wrong) < _FEWEST_OF_EACH:
        raise InputError(
            f"training needs at least {_FEWEST_OF_EACH} right and {_FEWEST_OF_EACH} wrong words, "
            f"not {right} and {wrong}; --artificial can add errors"
        )
