"""The phrase-based decoder plugin: decode, train and tune."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path

import numpy as np

from s2tt import ConfigurationError, ConfusionNetwork, Lattice
from s2tt._base.text.tokens import tokenise
from s2tt._lab.bitext.compiled import Array
from s2tt._values.lattice_operations import lattice_of, pruned
from s2tt.interfaces import Context, Decoding, Request
from s2tt.toolkit import language_name
from s2tt.training import TrainingJob
from s2tt_plugins.decoders.phrase import PhraseOptions
from s2tt_plugins.decoders.phrase import features as f
from s2tt_plugins.decoders.phrase.decoding import decoding_of
from s2tt_plugins.decoders.phrase.model import PhraseModel, table_folder
from s2tt_plugins.decoders.phrase.search.beam import Limits
from s2tt_plugins.decoders.phrase.search.derivations import Derivation, derive
from s2tt_plugins.decoders.phrase.search.graph import Graph, graph_of
from s2tt_plugins.decoders.phrase.sounds import PHONEMES_A_WORD, PhoneticIndex

_MARGIN = 8.0
_DRAFT_BEAM = 50
_MOST_NODES = 2500
_SHARPENING = 3.0


class PhraseDecoder:
    def __init__(self, options: PhraseOptions, context: Context) -> None:
        self._options, self._context = options, context
        self._is_warm = False

    @cached_property
    def model(self) -> PhraseModel:
        if not self._options.model:
            raise ConfigurationError(
                "the phrase decoder needs --model DIR, a folder made by `s2tt train translator`"
            )
        return PhraseModel(Path(self._options.model).expanduser())

    @cached_property
    def _phonetic_index(self) -> PhoneticIndex | None:
        return PhoneticIndex(self.model, self._context) if self._options.phonetic else None

    def prepare(self, source_language: str, target_language: str) -> None:
        own = self.model.source_language, self.model.target_language
        if own != (source_language, target_language):
            served, asked = (
                " into ".join(map(language_name, p))
                for p in (own, (source_language, target_language))
            )
            raise ConfigurationError(f"{self.model.folder} translates {served}, not {asked}")
        if not self._is_warm:
            # Decode one word now, so that numba compiles the search before the first request.
            hello = ConfusionNetwork.from_words(["a"])
            self.derive(
                Request(network=hello, source_language=own[0], target_language=own[1]),
                self.model.weights,
                1,
            )
            self._is_warm = True

    def decode(self, request: Request) -> Decoding:
        self.prepare(request.source_language, request.target_language)
        weights = self.model.weights
        graph, derivations = self.derive(request, weights, self._options.nbest)
        return decoding_of(derivations, graph, weights, request.target_language)

    def rephrase(self, request: Request, words: Sequence[str], first: int, stop: int) -> list[str]:
        from s2tt_plugins.decoders.phrase.pivot import paraphrase

        return paraphrase(self.model, words, first, stop)

    def derive(
        self, request: Request, weights: Array, count: int
    ) -> tuple[Graph, list[Derivation]]:
        options, phonetic = self._options, self._phonetic_index
        lattice = (
            phonetic.lattice(request.network)
            if phonetic
            else request.lattice or lattice_of(request.network)
        )
        split = str.split if phonetic else partial(tokenise, language=self.model.source_language)
        likely = pruned(lattice, options.lattice_beam, _MOST_NODES)
        asr, epsilon = weights[f.RECOGNITION], weights[f.EPSILONS]
        graph = graph_of(
            likely if request.lattice else _sharpen(likely),
            split,
            lambda score, epsilons: asr * score + epsilon * epsilons,
        )
        beam = min(options.beam_size, _DRAFT_BEAM) if request.draft else options.beam_size
        if not phonetic:
            limits = Limits(beam, options.distortion_limit, _MARGIN)
            return graph, derive(graph, self.model, weights, limits, count)
        # Distortion and source length are scaled from phonemes to words, the unit of tuning.
        scale = np.ones(len(weights))
        scale[[f.DISTORTION, f.SOURCE_WORDS]] = 1 / PHONEMES_A_WORD
        limits = Limits(beam, round(options.distortion_limit * PHONEMES_A_WORD), _MARGIN)
        found = derive(graph, self.model, weights * scale, limits, count, phonetic.indexes)
        return graph, [replace(d, features=d.features * scale) for d in found]

    def train(self, job: TrainingJob) -> None:
        from s2tt_plugins.decoders.phrase.training.trainer import Trainer

        Trainer(job, self._options.training, self._context).run()
        PhraseDecoder(PhraseOptions(model=str(job.output)), self._context).prepare(
            job.source_language, job.target_language
        )

    def tune(self, requests: Sequence[Request], references: Sequence[Sequence[str]]) -> None:
        from s2tt_plugins.decoders.phrase.tuning.rounds import tune

        def translate(number: int, weights: Array, count: int) -> list[Derivation]:
            return self.derive(requests[number], weights, count)[1]

        tune(
            self.model,
            translate,
            references,
            self._options.training.tuning_rounds,
            self._context.threads,
        )

    def export(self, folder: Path) -> None:
        """The tables in the format of Moses, and the language model as ARPA."""
        from s2tt._base.array_folders import atomic_path
        from s2tt_plugins._ngrams.arpa import write_arpa
        from s2tt_plugins.decoders.phrase.moses import write_moses_table

        model = self.model
        if folder.exists():
            raise ConfigurationError(f"{folder} exists: choose a new name")
        with atomic_path(folder) as draft:
            draft.mkdir(parents=True)
            write_arpa(model.lm, draft / "language-model.arpa")
            for number, table in enumerate(model.tables):
                write_moses_table(table, draft / f"{table_folder(number)}.gz")


def _sharpen(lattice: Lattice) -> Lattice:
    """Scale up the recognition scores.

    The posteriors of s2tt's recognisers are flat, so an alternative would otherwise win only
    because it is easier to translate.
    """
    return replace(
        lattice, edges=tuple(replace(e, score=_SHARPENING * e.score) for e in lattice.edges)
    )
