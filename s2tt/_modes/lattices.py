"""Translating what another program recognised: one result for each record of a file."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Any

from s2tt._base.errors import InputError
from s2tt._base.text.words import join_words
from s2tt._config.schema import Config
from s2tt._io.lattices.files import prune, read_records
from s2tt._io.lattices.syntax import Dialect, Record
from s2tt._pipeline.loader import load_plugin
from s2tt._pipeline.recognition.restoration import restored
from s2tt._pipeline.text_pipeline import TextPipeline
from s2tt._values.lattice import Lattice
from s2tt._values.lattice_operations import best_path, lattice_of, lower_cased, pruned
from s2tt._values.network import ConfusionNetwork
from s2tt._values.segment import Translation, joined, translation_to_dict
from s2tt.interfaces import Decoding, Request, Segmenter

LONGEST_LATTICE = 500
_LONGEST_SENTENCE = 120
_LONGEST_WORD = 1000
_PATHS_IN_A_NETWORK = 10
_WIDEST_USEFUL_BEAM = 15.0
_CUT_INTO_SENTENCES = ("text", "ctm")


class RecordFile:
    def __init__(
        self,
        path: Path,
        format_name: str,
        dialect: Dialect,
        config: Config,
        beam: float | None = None,
    ) -> None:
        self._config, self._format, self._beam = config, format_name, beam
        self.source_language = config.written_language
        numbered = read_records(path, format_name, dialect)
        for line, record in numbered:
            if cause := _exceeded_limit(record, format_name):
                raise InputError(f"{path}: line {line}: {cause}")
        self.records = [record for _, record in numbered]

    @cached_property
    def pipeline(self) -> TextPipeline:
        pipeline = TextPipeline(self._config)
        pipeline.prepare(self.source_language, self._config.target_language)
        return pipeline

    def request(self, record: Record) -> Request:
        """A decoder that searches lattices gets the words as they are, any other as written."""
        record = record if self._beam is None else prune(record, self._beam)
        source, target = self.source_language, self._config.target_language
        if isinstance(record, ConfusionNetwork) and self._format in _CUT_INTO_SENTENCES:
            return Request(network=record, source_language=source, target_language=target)
        lattice = lower_cased(record if isinstance(record, Lattice) else lattice_of(record))
        lattice = best_path(lattice) if self._config.one_best else lattice
        likely = pruned(lattice, _WIDEST_USEFUL_BEAM) if len(lattice.edges) > 1000 else lattice
        network = self._to_written_form(likely.to_network(_PATHS_IN_A_NETWORK))
        return Request(
            network=network, lattice=lattice, source_language=source, target_language=target
        )

    def translations(self, as_json: bool) -> Iterator[str | dict[str, Any]]:
        pipeline, segmenter = self.pipeline, self._segmenter()

        def translate(record: Record) -> str | dict[str, Any]:
            requests = self._sentences(self.request(record), segmenter)
            decodings = list(map(pipeline.decode, requests))
            if as_json:
                scored = map(pipeline.score, requests, decodings)
                parts = list(map(pipeline.explain, requests, decodings, scored))
                return _to_json(requests, decodings, parts)
            return join_words(decoding.text for decoding in decodings)

        pool = ThreadPoolExecutor(self._config.cores)
        try:
            yield from pool.map(translate, self.records)
        finally:
            pool.shutdown(cancel_futures=True)

    def _segmenter(self) -> Segmenter:
        if self._format == "ctm":
            return load_plugin(self._config, "segmenter", self._config.bare_segmenter)
        # The word limit is raised, because written sentences are longer than subtitles.
        return load_plugin(self._config, "segmenter", "sentence", max_words=_LONGEST_SENTENCE)

    def _sentences(self, request: Request, segmenter: Segmenter) -> list[Request]:
        network = request.network
        if request.lattice is not None:
            return [request]
        cuts = [0, *segmenter.boundaries(network, self.source_language), len(network)]
        pieces = (network.between(first, stop) for first, stop in pairwise(cuts))
        return [
            replace(request, network=self._to_written_form(p) if self._format == "ctm" else p)
            for p in pieces
        ]

    def _to_written_form(self, network: ConfusionNetwork) -> ConfusionNetwork:
        text = network.best.text
        is_bare = text and text == text.lower() and text[-1].isalnum()
        return restored(network, self.source_language, is_whole=True) if is_bare else network


def _exceeded_limit(record: Record, format_name: str) -> str | None:
    if isinstance(record, Lattice):
        words, depths = [edge.word for edge in record.edges], [0] * (record.final_node + 1)
        for edge in record.edges:
            depths[edge.destination] = max(
                depths[edge.destination], depths[edge.origin] + bool(edge.word)
            )
        length = depths[-1]
    else:
        words, length = [arc.word for slot in record.slots for arc in slot.arcs], len(record)
    if max(map(len, words), default=0) > _LONGEST_WORD:
        return f"a word is longer than the limit of {_LONGEST_WORD} characters"
    if length > LONGEST_LATTICE and format_name not in _CUT_INTO_SENTENCES:
        return f"a path is longer than the limit of {LONGEST_LATTICE} words"
    return None


def _to_json(
    requests: Sequence[Request], decodings: Sequence[Decoding], parts: Sequence[Translation]
) -> dict[str, Any]:
    whole = joined(parts, [sum(map(bool, request.network.best.words)) for request in requests])
    source: list[str] = []
    links, before = [], 0
    for request, decoding in zip(requests, decodings, strict=True):
        links += [[len(source) + i, before + j] for i, j in decoding.links]
        source += decoding.source or filter(None, request.network.best.words)
        before += len(decoding.words)
    rivals = sorted(decodings[0].rivals, key=lambda r: -r.weight) if len(decodings) == 1 else []
    nbest = [{"text": rival.text, "weight": round(rival.weight, 4)} for rival in rivals]
    return translation_to_dict(whole) | {"source": source, "links": links, "nbest": nbest}
