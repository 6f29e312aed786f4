"""Conformance checks for plugin authors. Each raises AssertionError with the broken rule.

The built-in plugins pass the same checks.
"""

import os
import random
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise, permutations, product
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from s2tt._base.text.words import bare_text
from s2tt._config.schema import Config
from s2tt._io.audio.recording import Recording
from s2tt._pipeline.loader import plugin_context
from s2tt._values.nbest import network_from_nbest
from s2tt._values.network import EPSILON, Arc, ConfusionNetwork, Slot
from s2tt._values.samples import SAMPLE_RATE, concatenate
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
from s2tt.mining import (
    Collection,
    Document,
    LexiconJob,
    LexiconMiner,
    Mined,
    SentenceJob,
    SentenceMiner,
    Text,
)
from s2tt.training import Aligner, Bitext, Corpus, LanguageModelKind

__all__ = [
    "check_aligner",
    "check_decoder",
    "check_estimator",
    "check_feature",
    "check_language_model",
    "check_miner",
    "check_recognizer",
    "check_segmenter",
    "load",
]

_T = TypeVar("_T")
_SLACK_S = 0.1


def load(plugin: Plugin[_T], **options: Any) -> _T:
    """What s2tt would make of `plugin` with these options."""
    return plugin.load(plugin.options(**options), plugin_context(Config()))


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
        partials = [recognition.feed(block) for block in np.array_split(samples, 20)]
        _require(any(partials), "words come before the utterance ends")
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


def check_miner(miner: SentenceMiner | LexiconMiner) -> None:
    """On invented documents whose translations are known. They share names and numbers."""
    _require(
        isinstance(miner, SentenceMiner | LexiconMiner),
        "a miner has `mine_sentences` or `mine_lexicon`",
    )
    source, target, lexicon = _invented_documents()
    sides = [[line for d in side.documents for line in d.sentences] for side in (source, target)]
    if isinstance(miner, SentenceMiner):
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            job = SentenceJob(source=source, target=target, checkpoints=Path(folder))
            found = list(miner.mine_sentences(job))
        _check_mined(found, set(zip(*sides, strict=True)))
        wholes = [" ".join(side) for side in sides]
        is_given = (pair.source in wholes[0] and pair.target in wholes[1] for pair in found)
        _require(all(is_given), "sentences come from the documents")
    if isinstance(miner, LexiconMiner):
        texts = (
            Text(language, Corpus.from_sentences(bare_text(line).split() for line in lines))
            for language, lines in zip(("en", "fr"), sides, strict=True)
        )
        seed, wanted = lexicon[10:], lexicon[:10]
        terms = [term for term, _ in wanted]
        job_of_terms = LexiconJob(
            source=next(texts), target=next(texts), dictionary=seed, terms=terms, count=1
        )
        found = list(miner.mine_lexicon(job_of_terms))
        _check_mined(found, set(wanted))
        named = [pair.source for pair in found]
        _require(sorted(named) == sorted(set(named) & set(terms)), "at most `count` for a term")


def _check_mined(found: list[Mined], truth: set[tuple[str, str]]) -> None:
    _require(all(np.isfinite(pair.score) for pair in found), "scores are finite")
    right = sum((pair.source, pair.target) in truth for pair in found)
    _require(right > len(found) / 2, "most of what is mined is right")


def _invented_documents() -> tuple[Collection, Collection, list[tuple[str, str]]]:
    """Each word has a few usual successors, so that its context identifies it."""
    chooser = random.Random(0)
    english, french = (
        ["".join(letters) for letters in product(consonants, "aeiou", "lnr", ending)]
        for consonants, ending in (("bdkm", ["ay"]), ("fgvz", ["ette"]))
    )
    lexicon = dict(zip(english, chooser.sample(french, len(french)), strict=True))
    successors = {word: chooser.sample(english, 3) for word in english}
    sides: tuple[list[Document], list[Document]] = ([], [])
    for number in range(20):
        sentences = []
        for line in range(15):
            words = [chooser.choice(english)]
            for _ in range(chooser.randint(5, 16)):
                words.append(chooser.choice(successors[words[-1]]))
            sentences.append([f"Name{chr(97 + number)}", *words, f"{100 * number + line}."])
        for side, spelling in zip(sides, ({}, lexicon), strict=True):
            lines = (" ".join(spelling.get(word, word) for word in s) for s in sentences)
            side.append(Document(f"{number}.txt", tuple(lines)))
    return Collection("en", sides[0]), Collection("fr", sides[1]), list(lexicon.items())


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
