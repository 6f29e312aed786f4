"""A trained estimator's folder. docs/confidence.md describes it."""

from pathlib import Path
from statistics import fmean
from typing import Any

from s2tt import ConfigurationError, ScoredWord, Translation
from s2tt._base.array_folders import read_manifest, reading
from s2tt.confidence import Feature, LearningFeature, Sentence
from s2tt.interfaces import Context
from s2tt.toolkit import is_punctuation
from s2tt_plugins.estimators.trained.predictors import Predictor
from s2tt_plugins.estimators.trained.table import Table

MANIFEST = "estimator.json"
FORMAT = "s2tt estimator"
WORDS, SENTENCES, FEATURES = "words", "sentences", "features"


class Model:
    def __init__(self, folder: Path, context: Context) -> None:
        if not folder.is_dir():
            raise ConfigurationError(f"{folder}: no such model folder")
        self.folder, facts = folder, read_manifest(folder / MANIFEST, FORMAT)
        with reading(folder / MANIFEST):
            self.pairs: list[str] = [str(pair) for pair in facts["pairs"]]
            self.features = {name: _open(name, folder, context) for name in facts["features"]}
            self.threshold = float(facts["threshold"]) if "threshold" in facts else None
            self._words = Predictor.open(folder / WORDS)
            self._sentences = Predictor.open(folder / SENTENCES) if facts["rated"] else None

    def estimate(self, sentence: Sentence) -> Translation:
        text, words = sentence.decoding.text, sentence.words
        if not words or not sentence.source_words:
            # With an empty side, the translation is right only if both sides are empty.
            is_right = not words and not sentence.source_words
            return Translation(text, float(is_right), tuple(ScoredWord(w, 0.0) for w in words))
        table = Table.side_by_side([Table.of(self.features, sentence)])
        scores = self._words.predict(table.select(self._words.columns))
        scored = tuple(map(ScoredWord, words, scores.tolist()))
        if self._sentences:
            summary = table.summary(scores).select(self._sentences.columns)
            return Translation(text, float(self._sentences.predict(summary)[0]), scored)
        lettered = [word for word in scored if not is_punctuation(word.word)] or scored
        return Translation(text, fmean(word.score for word in lettered), scored, (), self.threshold)


def _open(name: str, folder: Path, context: Context) -> Feature:
    plugin: Any = context.plugin("feature", name)
    return plugin.open(folder / FEATURES / name) if isinstance(plugin, LearningFeature) else plugin
