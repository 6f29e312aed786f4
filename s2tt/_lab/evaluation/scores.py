"""Judging word and sentence scores against what turned out to be right."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np

from s2tt._base.atomic import atomic_write, reporting_writes
from s2tt._base.errors import InputError
from s2tt._base.text.files import read_text
from s2tt._base.text.structured import read_json_lines
from s2tt._base.text.words import split_words
from s2tt._io.result_file import read_segments
from s2tt._io.side_files import lines_beside, read_ratings, read_tags
from s2tt._lab.estimators.labels import label_by_edits, label_by_presence
from s2tt._lab.evaluation import detection
from s2tt._lab.evaluation.files import read_references
from s2tt._lab.evaluation.plots import det_plot, reliability_plot
from s2tt._lab.evaluation.resegment import cuts_like
from s2tt._values.segment import Translation, joined


@dataclass(frozen=True)
class Truth:
    references: Sequence[Path]
    method: str
    tags: Path | None
    ratings: Path | None
    scale: tuple[float, float]

    def of_words(self, translations: Sequence[Translation], is_result: bool) -> list[bool]:
        lines = [[word.word for word in translation.words] for translation in translations]
        if self.tags:
            return [right for row in read_tags(self.tags, list(map(len, lines))) for right in row]
        if is_result:
            references, words = (
                read_references(self.references),
                [w for line in lines for w in line],
            )
            cuts = cuts_like(words, [split_words(line) for line in references[0]])
            lines = [words[first:stop] for first, stop in pairwise(cuts)]
        else:
            references = [lines_beside(path, len(lines)) for path in self.references]
        rights: list[bool] = []
        for words, *wanted in zip(lines, *references, strict=True):
            rows = (
                label_by_edits(words, line, "")
                if self.method == "edits"
                else label_by_presence(words, line)
                for line in wanted
            )
            rights += map(any, zip(*rows, strict=True))
        return rights


def evaluate_scores(
    outputs: Sequence[Path], truth: Truth, threshold: float | None, plots: Path | None
) -> dict[str, dict[str, float]]:
    systems: dict[str, dict[str, float]] = {}
    curves = {}
    for path in outputs:
        is_result = '"segments"' in read_text(path)[:1000].partition('"text"')[0]
        translations = (
            [segment.translation for segment in read_segments(path)]
            if is_result
            else list(read_json_lines(path, Translation))
        )
        if not translations:
            raise InputError(f"{path}: it is empty")
        measures = systems[str(path)] = {}
        if truth.references or truth.tags:
            right = truth.of_words(translations, is_result)
            if all(right) or not any(right):
                raise InputError(f"{path}: judging scores needs both right and wrong words")
            curves[str(path)] = [word.score for t in translations for word in t.words], right
            measures |= word_measures(*curves[str(path)], threshold)
            measures |= phrase_measures(translations, right)
        if truth.ratings:
            wanted = read_ratings(truth.ratings, len(translations), truth.scale)
            given = [translation.score for translation in translations]
            measures |= sentence_measures(given, wanted, abs(truth.scale[1] - truth.scale[0]))
    if plots and curves:
        for name, drawing in (("det", det_plot(curves)), ("reliability", reliability_plot(curves))):
            with reporting_writes(plots):
                plots.mkdir(parents=True, exist_ok=True)
                with atomic_write(plots / f"{name}.svg") as file:
                    file.write(drawing)
    return {p: {n: round(v, 3) for n, v in measures.items()} for p, measures in systems.items()}


def word_measures(
    scores: detection.Values, right: detection.Values, threshold: float | None = None
) -> dict[str, float]:
    threshold = detection.best_threshold(scores, right) if threshold is None else threshold
    return {
        "words": len(right),
        "right": float(np.mean(right)),
        "EER": detection.equal_error_rate(scores, right),
        "NCE": detection.normalised_cross_entropy(scores, right),
        "MCC": detection.matthews_correlation(np.asarray(scores) >= threshold, right),
        "threshold": threshold,
        "ECE": detection.calibration_error(scores, right),
    }


def phrase_measures(translations: Sequence[Translation], right: Sequence[bool]) -> dict[str, float]:
    """The share of doubtful phrases that hold a wrong word, and of wrong words that are in one."""
    doubts = joined(translations, [0] * len(translations)).doubts
    if not doubts:
        return {"phrases": 0}
    wrong = [sum(not is_right for is_right in right[d.first : d.stop]) for d in doubts]
    recall = sum(wrong) / (len(right) - sum(right))
    return {
        "phrases": len(doubts),
        "precision": float(np.mean(np.array(wrong) > 0)),
        "recall": recall,
    }


def sentence_measures(
    given: Sequence[float], wanted: Sequence[float], width: float
) -> dict[str, float]:
    """On a scale of this `width`."""
    misses = width * (np.array(given) - wanted)
    return {"MAE": float(np.abs(misses).mean()), "RMSE": float(np.sqrt((misses**2).mean()))}
