"""The work of `s2tt mine`."""

import csv
import logging
import shutil
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, TextIO

from s2tt._base.atomic import atomic_write, reporting_writes
from s2tt._base.errors import ConfigurationError, InputError
from s2tt._base.extras import require
from s2tt._base.progress import steps
from s2tt._base.text.languages import AUTO, language_code
from s2tt._base.text.words import split_words
from s2tt._config.schema import Config
from s2tt._io.glossary_file import read_columns
from s2tt._lab.bitext.files import read_sides
from s2tt._lab.mining.checkpoints import checkpoint_folder
from s2tt._lab.mining.documents import read_collection
from s2tt._lab.mining.texts import read_corpus
from s2tt._pipeline.loader import load_plugin
from s2tt._pipeline.text_pipeline import TextPipeline
from s2tt._values.glossary import UNNAMED, Glossary
from s2tt._values.network import ConfusionNetwork
from s2tt.interfaces import Request
from s2tt.mining import LexiconJob, LexiconMiner, Pivot, SentenceJob, SentenceMiner

log = logging.getLogger(__name__)

_LARGEST_DICTIONARY = 100_000_000
_LONGEST_TO_TRANSLATE = 120
_Pair = tuple[Path, Path]


@dataclass(frozen=True, kw_only=True)
class MiningResources:
    """The flags of `mine sentences` that name optional resources.

    A translator comes as the settings that load it.
    """

    dictionary: Path | None
    bitext: _Pair | None
    translator: Config | None
    pivot: str | None
    pivot_documents: Path | None
    pivot_bitext: _Pair | None
    pivot_translators: tuple[Config, Config]


def mine_sentences(
    config: Config, name: str, places: _Pair, resources: MiningResources, output: Path | None
) -> None:
    miner, (source, target) = _miner(config, name, SentenceMiner), _languages(config)
    if bool(resources.pivot) != bool(resources.pivot_documents or resources.pivot_bitext):
        raise ConfigurationError("--pivot goes with --pivot-documents or --pivot-bitext")
    sides = read_collection(places[0], source, target), read_collection(places[1], target, source)
    dictionary = _dictionary(resources.dictionary, config) if resources.dictionary else []
    bitext, pivot = _bitext(resources.bitext), _pivot(resources, source, target)
    inputs = sides, dictionary, bitext, pivot and (pivot.documents, pivot.bitext)
    checkpoints = checkpoint_folder(config, name, inputs, vars(resources))
    job = SentenceJob(
        source=sides[0],
        target=sides[1],
        checkpoints=checkpoints,
        dictionary=dictionary,
        bitext=bitext,
        translate=_translator(resources.translator, source, target)
        if resources.translator
        else None,
        pivot=pivot,
    )
    with reporting_writes(checkpoints):
        checkpoints.mkdir(parents=True, exist_ok=True)
        pairs = list(miner.mine_sentences(job))
    if not pairs:
        shutil.rmtree(checkpoints, ignore_errors=True)
        raise InputError(
            f"no sentence in {places[0]} was found translated in {places[1]}: give more documents "
            "on the same subjects, or a --dictionary to start from"
        )
    with _open_output(output and Path(f"{output}.tsv")) as file:
        file.writelines(f"{pair.source}\t{pair.target}\t{pair.score:.3f}\n" for pair in pairs)
    for language, side in ((source, "source"), (target, "target")) if output else ():
        with _open_output(Path(f"{output}.{language}")) as file:
            file.writelines(f"{getattr(pair, side)}\n" for pair in pairs)
    shutil.rmtree(checkpoints, ignore_errors=True)
    log.info("Mined %d pairs", len(pairs))


def mine_lexicon(
    config: Config,
    name: str,
    places: _Pair,
    dictionary: Path,
    terms: Path | None,
    count: int,
    general: _Pair | None,
    output: Path | None,
) -> None:
    miner, (source, target) = _miner(config, name, LexiconMiner), _languages(config)
    entries = _dictionary(dictionary, config)
    wanted = Glossary(read_columns(terms, target)).spoken(source) if terms else ()

    def read(pair: _Pair) -> Any:
        return read_corpus(pair[0], source, target), read_corpus(pair[1], target, source)

    texts = read(places)
    job = LexiconJob(
        source=texts[0],
        target=texts[1],
        dictionary=entries,
        terms=list(wanted),
        count=count,
        general=read(general) if general else None,
    )
    found = list(miner.mine_lexicon(job))
    if not found:
        raise InputError(f"{places[0]}: no term has a translation that scores enough")
    evidence = int(any(entry.evidence for entry in found))
    with _open_output(output) as file:
        table = csv.writer(file, delimiter="\t", lineterminator="\n")
        table.writerow([source, target, "score", *["evidence"] * evidence])
        table.writerows(
            [e.source, e.target, f"{e.score:.3f}", *[e.evidence] * evidence] for e in found
        )


def _miner(config: Config, name: str, kind: type) -> Any:
    require("train", "sklearn", "mining")
    if not isinstance(miner := load_plugin(config, "miner", name), kind):
        raise ConfigurationError(f"the miner {name} does not do this kind of mining")
    return miner


def _languages(config: Config) -> tuple[str, str]:
    if config.source_language in (AUTO, config.target_language):
        raise ConfigurationError("--from and --to must name the two languages")
    return config.source_language, config.target_language


def _dictionary(path: Path, config: Config) -> list[tuple[str, str]]:
    source, target = _languages(config)
    columns = read_columns(path, target, _LARGEST_DICTIONARY)
    words = columns.get(UNNAMED) or columns.get(source, ())
    pairs = list(zip(words, columns.get(target, ()), strict=False))
    if not any(map(all, pairs)):
        pairs = [(word.partition(" ")[0], word.partition(" ")[2]) for word in words]
    if not any(map(all, pairs)):
        raise InputError(f"{path}: expected a word in {source} and one in {target} on each line")
    return [(a.lower(), b.lower()) for a, b in pairs if a and b]


def _bitext(files: _Pair | None) -> list[tuple[str, str]]:
    return list(zip(*read_sides(*files), strict=True)) if files else []


def _pivot(resources: MiningResources, source: str, target: str) -> Pivot | None:
    if not resources.pivot:
        return None
    language, folder = language_code(resources.pivot), resources.pivot_documents
    if language in (source, target):
        raise ConfigurationError("--pivot must name a third language")
    return Pivot(
        into_target=_translator(resources.pivot_translators[0], language, target),
        from_target=_translator(resources.pivot_translators[1], target, language),
        documents=read_collection(folder, language, source) if folder else None,
        bitext=_bitext(resources.pivot_bitext),
    )


def _translator(config: Config, source: str, target: str) -> Callable[[Sequence[str]], list[str]]:
    pipeline = TextPipeline(config, Glossary({}))

    @cache
    def translate(text: str) -> str:
        network = ConfusionNetwork.from_words(split_words(text)[:_LONGEST_TO_TRANSLATE])
        request = Request(
            network=network, source_language=source, target_language=target, draft=True
        )
        return pipeline.decode(request).text

    def translate_all(texts: Sequence[str]) -> list[str]:
        pipeline.prepare(source, target)
        pool = ThreadPoolExecutor(config.utterances_at_once)
        try:
            return list(steps(pool.map(translate, texts), "Translating", len(texts)))
        finally:
            pool.shutdown(cancel_futures=True)

    return translate_all


@contextmanager
def _open_output(path: Path | None) -> Iterator[TextIO]:
    if path is None:
        yield sys.stdout
        return
    with reporting_writes(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        with atomic_write(path) as file:
            yield file
