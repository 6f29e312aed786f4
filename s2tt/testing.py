"""Conformance checks for plugin authors. Each raises AssertionError with the broken rule.

The built-in plugins pass the same checks.
"""

import os
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise, permutations
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from s2tt._audio.recording import Recording
from s2tt._audio.samples import SAMPLE_RATE, concatenate
from s2tt._config.schema import Config
from s2tt._lattice.nbest import network_from_nbest
from s2tt._lattice.network import EPSILON, Arc, ConfusionNetwork, Slot
from s2tt.confidence import Example, Feature, LearningFeature, Material, Sentence
from s2tt.interfaces import (
    Decoder,
    Decoding,
    Estimator,
    Plugin,
    Recognizer,
    Request,
    Rival,
    Segmenter,
    Speech,
    StreamingRecognizer,
)
from s2tt.training import Aligner, Bitext, Corpus, LanguageModelKind

__all__ = [
    "check_aligner",
    "check_decoder",
    "check_estimator",
    "check_feature",
    "check_language_model",
    "check_recognizer",
    "check_segmenter",
    "load",
]

_T = TypeVar("_T")
_SLACK_S = 0.1


def load(plugin: Plugin[_T], **options: Any) -> _T:
    """What s2tt would make of `plugin` with these options."""
    return plugin.load(plugin.options(**options), Config().context())


def check_recognizer(
    recognizer: Recognizer, audio: str | os.PathLike[str], language: str = "en"
) -> None:
    """`audio` is a recording of at most 30 s with speech in `language`."""
    _require(isinstance(recognizer, Recognizer), "a recogniser has `prepare` and `recognize`")
    with Recording(audio) as recording:
        samples = concatenate(recording)
    recognizer.prepare(language)
    # Some engines dither, so the two results need not be equal.
    for network in _twice(lambda: recognizer.recognize(Speech(samples=samples, language=language))):
        _require(bool(network.best.text), "speech gives words")
        _check_network(network, len(samples) / SAMPLE_RATE)
    if isinstance(recognizer, StreamingRecognizer):
        recognition = recognizer.begin(language)
        guesses = [recognition.feed(block) for block in np.array_split(samples, 20)]
        _require(any(guesses), "words come before the utterance ends")
        _check_network(recognition.finish(), len(samples) / SAMPLE_RATE)
    for silence in (np.zeros(160, np.float32), np.zeros(SAMPLE_RATE, np.float32)):
        heard = recognizer.recognize(Speech(samples=silence, language=language))
        _check_network(heard, len(silence) / SAMPLE_RATE)


def check_segmenter(segmenter: Segmenter, language: str = "en") -> None:
    _require(isinstance(segmenter, Segmenter), "a segmenter has `boundaries`")
    endless = ConfusionNetwork.from_words(["and", "so", "on"] * 40)
    for network in (*_networks(), endless):
        cuts = _agreed(lambda: list(segmenter.boundaries(network, language)))  # noqa: B023
        is_rising = all(a < b for a, b in pairwise([0, *cuts, len(network)]))
        _require(not cuts or is_rising, "boundaries rise, and lie inside the network")


def check_decoder(
    decoder: Decoder, source_language: str = "en", target_language: str = "fr"
) -> None:
    _require(isinstance(decoder, Decoder), "a decoder has `prepare` and `decode`")
    decoder.prepare(source_language, target_language)
    for network in _networks():
        request = Request(
            network=network, source_language=source_language, target_language=target_language
        )
        decoding = _agreed(lambda: decoder.decode(request))  # noqa: B023
        has_words = any(arc.word for slot in network.slots for arc in slot.arcs)
        _require(bool(decoding.text) == has_words, "words give a translation, and only words do")
        is_inside = (
            i < len(decoding.source) and j < len(decoding.words) for i, j in decoding.links
        )
        _require(all(is_inside), "links join words that exist")
        _require("\n" not in decoding.text, "a translation is one line")
        weights = [rival.weight for rival in decoding.rivals]
        _require(_are_probabilities(*decoding.probabilities, *weights), "probabilities are 0 to 1")


def check_estimator(estimator: Estimator) -> None:
    _require(isinstance(estimator, Estimator), "an estimator has `estimate`")
    rivals = (Rival("Le navire part.", 0.6), Rival("Le mouton part.", 0.4))
    decodings = (
        Decoding(""),
        Decoding("Le navire part."),
        Decoding("Le navire part.", (1.0, 0.0, 0.5), rivals),
        Decoding("船が出た。"),
    )
    for network in _networks():
        request = Request(network=network, source_language="en", target_language="fr")
        for decoding in decodings:
            scored = estimator.estimate(request, decoding)
            _require(scored.text == decoding.text, "the text stays as it is")
            _require([w.word for w in scored.words] == decoding.words, "each word has a score")
            scores = (scored.score, *(word.score for word in scored.words))
            _require(_are_probabilities(*scores), "scores are 0 to 1")


def check_feature(feature: Feature | LearningFeature) -> None:
    request = Request(network=_networks()[-2], source_language="en", target_language="fr")
    rivals = (Rival("Le navire part.", 0.6), Rival("Le mouton part.", 0.4))
    sentences = [
        Sentence(request, Decoding("Le navire part.", (1.0, 0.0, 0.5), rivals)),
        Sentence(request, Decoding("船が出た。")),
        Sentence.from_texts("?", "…", "en", "fr"),
    ]
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        if isinstance(feature, LearningFeature):
            example = Example(
                sentence=sentences[0], right=(True, False, True), correction="Le quai"
            )
            bitext = Bitext(*map(Corpus.from_sentences, _word_for_word()))
            feature.learn(Material(bitext=bitext, examples=[example]), Path(folder))
            feature = feature.open(Path(folder))
        _require(isinstance(feature, Feature), "a feature has `measure`, or `learn` and `open`")
        measured = [feature.measure(sentence) for sentence in sentences]
    for sentence, measures in zip(sentences, measured, strict=True):
        _require(list(measures) == list(measured[0]), "the names never vary")
        for values in map(np.asarray, measures.values()):
            _require(values.shape in ((), (len(sentence.words),)), "one number, or one a word")
            _require(bool(np.isfinite(values).all()), "numbers are finite")


def check_aligner(aligner: Aligner) -> None:
    _require(isinstance(aligner, Aligner), "an aligner has `align`")
    english, french = _word_for_word()
    alignment = aligner.align(Bitext(*map(Corpus.from_sentences, (english, french))))
    is_true = np.concatenate([np.eye(len(words), dtype=bool).ravel() for words in english])
    for links in (alignment.forward, alignment.backward):
        _require(links.shape == is_true.shape and links.dtype == np.uint8, "one byte a cell")
        _require(links[is_true].mean() > 2 * links[~is_true].mean(), "translations are linked")


def check_language_model(kind: LanguageModelKind) -> None:
    _require(isinstance(kind, LanguageModelKind), "a language model has `train` and `open`")
    sentences = ["the ship left", "the ship left port", "a sail", "", "a wind rose"] * 3
    with tempfile.TemporaryDirectory() as folder:
        kind.train(Corpus.from_sentences(map(str.split, sentences)), Path(folder, "model"))
        model = kind.open(Path(folder, "model"))
        seen, odd = (model.score(text.split()) for text in ("the ship left", "the zebra left"))
        _require(len(seen) == 4 and len(model.score([])) == 1, "a score a word, and one more")
    _require(
        all(-1e3 < score.log_probability <= 0 for score in seen + odd), "scores are logarithms"
    )
    _require(seen[1].order > odd[1].order == 0, "only an unknown word has order 0")
    _require(seen[1].log_probability > odd[1].log_probability, "what was seen is likelier")


def _word_for_word() -> tuple[list[list[str]], list[list[str]]]:
    things = {"ship": "navire", "sea": "mer", "port": "quai", "wind": "vent", "sail": "voile"}
    english = [list(words) for size in (1, 2, 3) for words in permutations(things, size)] + [[]]
    return english, [[things[word] for word in words] for words in english]


def _networks() -> list[ConfusionNetwork]:
    doubtful = network_from_nbest(
        [text.split() for text in ("The ship left. We stay.", "The sheep left us. We stay.")],
        [0.6, 0.4],
        [(0.4 * index, 0.4 * index + 0.3) for index in range(5)],
    )
    return [
        ConfusionNetwork(),
        ConfusionNetwork((Slot((Arc(EPSILON, 1.0),)),)),
        ConfusionNetwork.from_words(["Hello."]),
        doubtful,
        ConfusionNetwork(doubtful.slots),
    ]


def _check_network(network: ConfusionNetwork, seconds: float) -> None:
    slots = network.slots
    _require(
        all(s.start >= 0 and s.end <= seconds + _SLACK_S for s in slots), "times fit the audio"
    )
    _require(all(a.start <= b.start for a, b in pairwise(slots)), "slots are in order of time")
    totals = (sum(arc.posterior for arc in slot.arcs) for slot in slots)
    _require(_are_probabilities(*totals), "a slot's posteriors add up to at most 1")


def _twice(call: Callable[[], _T]) -> list[_T]:
    with ThreadPoolExecutor(2) as pool:
        return [future.result() for future in [pool.submit(call), pool.submit(call)]]


def _agreed(call: Callable[[], _T]) -> _T:
    first, second = _twice(call)
    _require(first == second, "two calls at once give the same result")
    return first


def _are_probabilities(*values: float) -> bool:
    return all(0 <= value <= 1 + 1e-6 for value in values)


def _require(holds: bool, rule: str) -> None:
    if not holds:
        raise AssertionError(f"broken rule: {rule}")
