"""Feature extraction, cross-validated so that no feature is trained on what it measures."""

import tempfile
import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from s2tt._base.progress import steps
from s2tt._lab.bitext.files import LONGEST_SENTENCE
from s2tt._lab.estimators.labels import tokens_of
from s2tt.confidence import EstimatorJob, Example, Feature, LearningFeature, Material
from s2tt.interfaces import Context
from s2tt.training import Bitext, Corpus
from s2tt_plugins.estimators.trained.table import Table

FOLDS = 5


def folds_of(examples: Sequence[Example]) -> Any:
    groups = [example.group or " ".join(example.sentence.source_words) for example in examples]
    ranked = sorted(set(groups), key=lambda group: (zlib.crc32(group.encode()), group))
    fold = {group: rank % FOLDS for rank, group in enumerate(ranked)}
    return np.array([fold[group] for group in groups])


def measure_examples(
    job: EstimatorJob, folder: Path, context: Context
) -> tuple[list[Table], dict[str, Feature]]:
    """A table for each example; and the features, whose data is left in `folder`."""
    examples, folds = job.examples, folds_of(job.examples)
    tables: list[list[Table]] = [[] for _ in examples]
    features: dict[str, Feature] = {}

    def measure(name: str, feature: Feature, numbers: Sequence[int]) -> None:
        for n in steps(numbers, f"Measuring {name}"):
            tables[n].append(Table.of({name: feature}, examples[n].sentence))

    for name in job.features:
        plugin = features[name] = context.plugin("feature", name)
        if isinstance(plugin, LearningFeature):
            features[name] = _learn(plugin, job, examples, folder / name)
        if not isinstance(plugin, LearningFeature) or (job.bitext and not plugin.uses_examples):
            measure(name, features[name], range(len(examples)))
            continue
        for fold in range(FOLDS):
            others = [e for e, own in zip(examples, folds, strict=True) if own != fold]
            with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
                feature = _learn(plugin, job, others, Path(scratch, name))
                measure(name, feature, np.flatnonzero(folds == fold).tolist())
                del feature  # Windows removes no file that is still mapped.
    pairs = zip(tables, examples, strict=True)
    return [Table.side_by_side(parts, example.typical) for parts, example in pairs], features


def _learn(
    plugin: LearningFeature, job: EstimatorJob, examples: Sequence[Example], folder: Path
) -> Feature:
    folder.mkdir(parents=True)
    bitext = job.bitext or _corrections(examples)
    plugin.learn(Material(bitext=bitext, examples=examples), folder)
    return plugin.open(folder)


def _corrections(examples: Sequence[Example]) -> Bitext:
    """Where there is no correction, the words that were right stand in for one."""
    sources, targets = [], []
    for example in examples:
        sentence = example.sentence
        right = (w for w, is_right in zip(sentence.words, example.right, strict=True) if is_right)
        text = example.correction or " ".join(right)
        if tokens := tokens_of(text, sentence.request.target_language):
            sources.append(sentence._source.tokens[:LONGEST_SENTENCE])
            targets.append(tokens[:LONGEST_SENTENCE])
    return Bitext(Corpus.from_sentences(sources), Corpus.from_sentences(targets))
