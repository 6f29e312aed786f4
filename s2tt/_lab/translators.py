"""The work of the commands that train, align and tune."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Protocol, runtime_checkable

from s2tt._base.array_folders import atomic_path
from s2tt._base.atomic import reporting_writes
from s2tt._base.errors import ConfigurationError, InputError
from s2tt._base.text.files import read_lines, without_blank_end
from s2tt._base.text.languages import AUTO, base_language
from s2tt._config.schema import Config
from s2tt._lab.bitext.files import keep_alignable, read_sides
from s2tt._lab.bitext.pharaoh import link_lines
from s2tt._modes.lattices import LONGEST_LATTICE, RecordFile
from s2tt._pipeline.loader import load_plugin
from s2tt._values.network import ConfusionNetwork
from s2tt.interfaces import Decoder
from s2tt.training import Bitext, Corpus, TrainableDecoder, TrainingJob

_FEWEST_TUNING_LINES = 10


@runtime_checkable
class _Exportable(Protocol):
    def export(self, output: Path) -> None: ...


def train_translator(config: Config, source: Path, target: Path, output: Path) -> None:
    if config.source_language in (AUTO, config.target_language):
        raise ConfigurationError("--from and --to must name the two languages of the bitext")
    chosen = [(getattr(config, kind), kind) for kind in ("aligner", "language_model")]
    job = TrainingJob(
        source_file=source,
        target_file=target,
        source_language=base_language(config.source_language),
        target_language=base_language(config.target_language),
        output=output,
        settings=repr([(name, config.options_of(kind, name)) for name, kind in chosen]),
    )
    _trainable(load_plugin(config, "decoder"), config).train(job)


def tune(config: Config, development: RecordFile, name: Path, references: Sequence[Path]) -> None:
    count = len(development.records)
    while count and development.records[count - 1] == ConfusionNetwork():
        count -= 1
    wanted = [read_lines(path) for path in references]
    for path, lines in zip(references, wanted, strict=True):
        if len(lines) < count or len(without_blank_end(lines)) > len(development.records):
            raise InputError(f"{name} has {count} records and {path} has {len(lines)} lines")
        del lines[count:]
    if count < _FEWEST_TUNING_LINES:
        raise InputError(
            f"{name}: tuning needs at least {_FEWEST_TUNING_LINES} lines, and 500 is better"
        )
    requests = [development.request(record) for record in development.records[:count]]
    for number, request in enumerate(requests, start=1):
        if request.lattice is None and len(request.network) > LONGEST_LATTICE:
            raise InputError(
                f"{name}: record {number} is longer than the limit of {LONGEST_LATTICE} words"
            )
    _trainable(development.pipeline.decoder, config).tune(requests, wanted)


def export_translator(config: Config, output: Path) -> None:
    if not isinstance(decoder := load_plugin(config, "decoder"), _Exportable):
        raise ConfigurationError(f"the decoder {config.decoder} cannot export its model")
    decoder.export(output)


def align(config: Config, source: Path, target: Path, method: str) -> Iterator[str]:
    from s2tt._lab.bitext.symmetrisation import symmetrise

    sides = (Corpus.from_sentences(map(str.split, lines)) for lines in read_sides(source, target))
    bitext = keep_alignable(Bitext(*sides), source)
    return link_lines(
        bitext, symmetrise(bitext, load_plugin(config, "aligner").align(bitext), method)
    )


def train_language_model(config: Config, text: Path, output: Path) -> None:
    if output.exists():
        raise ConfigurationError(f"{output} exists: choose a new name")
    kind, corpus = load_plugin(config, "language_model"), Corpus.from_sentences(_sentences(text))
    with reporting_writes(output), atomic_path(output) as draft:
        kind.train(corpus, draft)


def perplexity(config: Config, model: Path, text: Path) -> tuple[float, Counter[int]]:
    """Of the known words and the sentence ends; and how often each order was reached."""
    opened = load_plugin(config, "language_model").open(model)
    scores = [score for words in _sentences(text) for score in opened.score(words)]
    known = [score.log_probability for score in scores if score.order]
    return math.exp(-sum(known) / len(known)), Counter(score.order for score in scores)


def _sentences(path: Path) -> Iterator[list[str]]:
    lines = list(filter(str.strip, read_lines(path)))
    if not lines:
        raise InputError(f"{path}: it is empty")
    return map(str.split, lines)


def _trainable(decoder: Decoder, config: Config) -> TrainableDecoder:
    if not isinstance(decoder, TrainableDecoder):
        raise ConfigurationError(f"the decoder {config.decoder} cannot be trained or tuned")
    return decoder
