"""The work of `s2tt train estimator`: examples from whatever the user has."""

import random
import tempfile
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TypeVar

from s2tt._base.errors import ConfigurationError
from s2tt._base.extras import require
from s2tt._base.progress import steps
from s2tt._base.text.structured import read_json_lines
from s2tt._base.text.words import join_words
from s2tt._config.registry import installed_plugins
from s2tt._config.schema import Config
from s2tt._io import side_files
from s2tt._io.post_edits import PostEdit
from s2tt._lab.bitext.files import read_sides
from s2tt._lab.bitext.pair_table import PairTable
from s2tt._lab.estimators.artificial import ErrorInjector, ErrorModel
from s2tt._lab.estimators.labelling import label_words, lexicon_of, read_bitext
from s2tt._lab.listing import read_listing
from s2tt._modes.tracks import open_logging_damage
from s2tt._pipeline.loader import load_plugin
from s2tt._pipeline.pipeline import Pipeline
from s2tt._pipeline.text_pipeline import TextPipeline
from s2tt._pipeline.vad.endpointer import utterances_of
from s2tt._values.segment import network_of
from s2tt.confidence import EstimatorJob, Example, Sentence, TrainableEstimator
from s2tt.interfaces import Decoding, Request
from s2tt.training import Bitext

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


@dataclass(frozen=True, kw_only=True)
class TrainingSources:
    """The command's flags."""

    files: Sequence[Path]
    has_languages: bool
    post_edits: Path | None
    references: Path | None
    tags: Path | None
    labels: str | None
    ratings: Path | None
    scale: tuple[float, float]
    probabilities: Path | None
    judge: bool
    recordings: Path | None
    bitext: tuple[Path, Path] | None
    artificial: int
    error_model: ErrorModel

    @property
    def exports(self) -> list[Path]:
        return [path for path in self.files if {".json", ".jsonl"} & set(path.suffixes)]

    @property
    def texts(self) -> list[Path]:
        return [path for path in self.files if path not in self.exports]

    def check(self) -> None:
        truths = [path for path in (self.post_edits, self.references, self.tags) if path]
        if not (self.files or self.recordings or self.artificial):
            raise ConfigurationError("give translations, post-edits, --recordings or --artificial")
        if len(self.texts) != (2 if truths or self.texts or self.ratings else 0):
            raise ConfigurationError("give two text files: a source and its machine translation")
        if self.texts and not truths:
            raise ConfigurationError(
                "give --post-edits, --references or --tags for the translation"
            )
        if self.post_edits and self.references:
            raise ConfigurationError("give --post-edits or --references, not both")
        if self.artificial and not self.bitext:
            raise ConfigurationError("--artificial needs --bitext, to put the errors into")
        if (self.texts or self.bitext) and not self.has_languages:
            raise ConfigurationError("--from and --to must name the languages of the text files")


def train_estimator(
    config: Config, given: TrainingSources, features: Sequence[str], select: bool, output: Path
) -> None:
    given.check()
    if output.exists() and (output.is_file() or any(output.iterdir())):
        raise ConfigurationError(f"{output} exists: choose a new name")
    registry, estimator = installed_plugins(), load_plugin(config, "estimator")
    usual = [n for n in registry.names("feature") if not registry.get("feature", n)._is_opt_in]
    names = [registry.get("feature", n).name for n in features] or usual
    if not isinstance(estimator, TrainableEstimator):
        raise ConfigurationError(f"the estimator {config.estimator} cannot be trained")
    require("train", "sklearn", "training an estimator")
    builder = ExampleBuilder(config, given)
    examples = [*builder.from_texts(), *builder.from_exports(), *builder.from_recordings()]
    examples += builder.artificial(examples)
    estimator.train(
        EstimatorJob(
            examples=examples,
            features=list(dict.fromkeys(names)),
            output=output,
            bitext=builder.bitext,
            select=select,
            labels=", ".join(builder.methods),
        )
    )


class ExampleBuilder:
    def __init__(self, config: Config, given: TrainingSources) -> None:
        self._config, self._given = config, given
        self._languages = config.base_pair
        self.methods: list[str] = []
        self.bitext: Bitext | None = None
        self._to_corrupt: list[tuple[str, str]] = []
        if given.bitext:
            self._divide(*read_sides(*given.bitext), given.bitext[0])

    def from_texts(self) -> list[Example]:
        given = self._given
        if not given.texts:
            return []
        sources, texts = side_files.read_translations(*given.texts)
        pairs = zip(sources, texts, strict=True)
        sentences = [Sentence.from_texts(*pair, *self._languages) for pair in pairs]
        count, sizes = len(texts), [len(sentence.words) for sentence in sentences]
        file = given.post_edits or given.references
        corrections = side_files.read_sentences(file, count) if file else [""] * count
        ratings: Sequence[float | None] = [None] * count
        if given.ratings:
            ratings = side_files.read_ratings(given.ratings, count, given.scale)
        if given.tags:
            self.methods.append("tags")
            rights = side_files.read_tags(given.tags, sizes)
        else:
            rights = self._label(texts, corrections, "edits" if given.post_edits else "paraphrases")
        if given.probabilities:
            decodings = map(
                Decoding, texts, side_files.read_probabilities(given.probabilities, sizes)
            )
            sentences = [Sentence(s.request, d) for s, d in zip(sentences, decodings, strict=True)]
        elif given.judge:
            sentences = self._each(self._force_decode, sentences, "Judging")
        return [
            Example(sentence=sentence, right=right, correction=correction, rating=rating)
            for sentence, right, correction, rating in zip(
                sentences, rights, corrections, ratings, strict=True
            )
            if given.tags or correction.strip()
        ]

    def from_exports(self) -> list[Example]:
        edits = [edit for path in self._given.exports for edit in read_json_lines(path, PostEdit)]
        edits = [e for e in edits if e.segment.source_language != e.segment.target_language]

        def sentence(edit: PostEdit) -> Sentence:
            segment = edit.segment
            request = Request(
                network=network_of(segment.source),
                source_language=segment.source_language,
                target_language=segment.target_language,
            )
            own = self._pipeline.decode(request)
            return Sentence(
                request, self._pipeline.force_decode(request, segment.translation.text, own)
            )

        texts, corrections = (
            [e.segment.translation.text for e in edits],
            [e.translation for e in edits],
        )
        rights = self._label(texts, corrections, "edits")
        rows = zip(self._each(sentence, edits, "Translating"), rights, corrections, strict=True)
        return [Example(sentence=s, right=right, correction=text) for s, right, text in rows]

    def from_recordings(self) -> list[Example]:
        if not self._given.recordings:
            return []
        clips, pipeline = read_listing(self._given.recordings, "reference"), Pipeline(self._config)
        source, target = self._languages
        pipeline.prepare(source, target)

        def translate(clip: tuple[Path, str]) -> list[Sentence]:
            with open_logging_damage(clip[0], self._config) as recording:
                utterances = utterances_of(recording, self._config.speech)
                networks = [n for u in utterances for n in pipeline.recognize_segments(u, source)]
            requests = (
                Request(network=n, source_language=source, target_language=target) for n in networks
            )
            return [Sentence(request, pipeline.text.decode(request)) for request in requests]

        results, examples = self._each(translate, clips, "Translating"), []
        texts = [join_words(sentence.decoding.text for sentence in parts) for parts in results]
        rights = self._label(texts, [reference for _, reference in clips], "presence")
        for (_, reference), sentences, right in zip(clips, results, rights, strict=True):
            for sentence in sentences:
                own, right = right[: len(sentence.words)], right[len(sentence.words) :]
                examples.append(
                    Example(sentence=sentence, right=own, correction=reference, group=reference)
                )
        return examples

    def artificial(self, labelled_examples: Sequence[Example]) -> list[Example]:
        if not (self._to_corrupt and self.bitext and self._lexicon):
            return []
        self.methods.append(f"artificial errors ({self._given.error_model})")
        kind = load_plugin(self._config, "language_model", "kneser-ney", order=3, backward=False)
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            kind.train(self.bitext.target, Path(folder, "model"))
            models = self._lexicon, kind.open(Path(folder, "model"))
            injector = ErrorInjector(
                *models, self._languages, self._given.error_model, labelled_examples
            )
            examples = [
                injector.example(*pair) for pair in steps(self._to_corrupt, "Adding errors")
            ]
        if self._given.judge:
            sentences = self._each(self._force_decode, [e.sentence for e in examples], "Judging")
            examples = [replace(e, sentence=s) for e, s in zip(examples, sentences, strict=True)]
        # Beside real examples their ratings are dropped, because BLEU is on another scale.
        return [replace(e, rating=None) for e in examples] if labelled_examples else examples

    def _divide(self, sources: list[str], targets: list[str], name: Path) -> None:
        """Hold the pairs that get errors out of the bitext, so that no feature trains on them."""
        usable = [
            n
            for n, pair in enumerate(zip(sources, targets, strict=True))
            if all(0 < len(s.split()) <= 60 for s in pair)
        ]
        if self._given.artificial > len(usable) // 2:
            raise ConfigurationError(
                f"--artificial can take at most half of the {len(usable)} usable lines of {name}"
            )
        chosen = random.Random(0).sample(usable, self._given.artificial)
        self._to_corrupt = [(sources[n], targets[n]) for n in chosen]
        for number in chosen:
            sources[number] = targets[number] = ""
        self.bitext = read_bitext((sources, targets), self._config, name)

    def _label(
        self, texts: list[str], corrections: list[str], usual: str
    ) -> list[tuple[bool, ...]]:
        if not texts:
            return []
        method = self._given.labels or usual
        self.methods.append(method)
        lexicon = self._lexicon if method == "paraphrases" else None
        return label_words(texts, corrections, method, self._config, lexicon)

    def _force_decode(self, sentence: Sentence) -> Sentence:
        request = sentence.request
        return Sentence(request, self._pipeline.force_decode(request, sentence.decoding.text))

    def _each(
        self, work: Callable[[_Item], _Result], items: Sequence[_Item], title: str
    ) -> list[_Result]:
        pool = ThreadPoolExecutor(self._config.cores)
        try:
            # The first item runs before the others, so that the shared models load once.
            first = [work(item) for item in items[:1]]
            return first + list(steps(pool.map(work, items[1:]), title, len(items)))
        finally:
            pool.shutdown(cancel_futures=True)

    @cached_property
    def _pipeline(self) -> TextPipeline:
        return TextPipeline(self._config)

    @cached_property
    def _lexicon(self) -> PairTable | None:
        return lexicon_of(self.bitext, self._config) if self.bitext else None
