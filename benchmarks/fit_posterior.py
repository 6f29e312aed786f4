"""Fits the weights of the `posterior` estimator, on data that a shipped model may use."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from benchmarks import corpora
from s2tt._base.text.words import bare_text
from s2tt._config.loading import load_config
from s2tt._lab.evaluation.detection import equal_error_rate
from s2tt._pipeline.pipeline import Pipeline
from s2tt._pipeline.vad.endpointer import utterances_of
from s2tt.interfaces import Request
from s2tt_plugins.estimators.posterior import signals

TATOEBA_CLIPS = 120


def examples(pipeline, clip):
    reference = set(bare_text(clip.reference).split())
    found = []
    for utterance in utterances_of([clip.samples()], pipeline.config.speech):
        for network in pipeline.recognize_segments(utterance, "en"):
            request = Request(network=network, source_language="en", target_language="fr")
            decoding = pipeline.text.decoder.decode(request)
            for word, row in zip(decoding.words, signals(request, decoding), strict=True):
                found += [(1, *row, part in reference) for part in bare_text(word).split()]
    return found


def logistic_regression(features, labels):
    weights = np.zeros(features.shape[1])
    for _ in range(20):
        predicted = 1 / (1 + np.exp(-features @ weights))
        curvature = features.T * (predicted * (1 - predicted)) @ features
        weights += np.linalg.solve(curvature, features.T @ (labels - predicted))
    return weights


def main() -> None:
    pipeline = Pipeline(load_config())
    clips = corpora.remaining_clips() + corpora.synthetic_clips()[-TATOEBA_CLIPS:]
    with ThreadPoolExecutor(2) as pool:
        table = np.array(
            [row for rows in pool.map(lambda c: examples(pipeline, c), clips) for row in rows]
        )
    features, labels = table[:, :-1], table[:, -1]
    weights = logistic_regression(features, labels)
    print(f"{len(labels)} words, {labels.mean():.0%} right; bias and weights: {weights.round(2)}")
    for name, scores in (*enumerate(features.T[1:]), ("all", features @ weights)):
        print(f"EER of signal {name}: {equal_error_rate(scores, labels):.1f}")


if __name__ == "__main__":
    main()
