"""From stored documents to sentences, without duplicates and boilerplate."""

import logging
import unicodedata
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice, pairwise
from pathlib import Path

from s2tt._base.errors import InputError
from s2tt._base.progress import steps
from s2tt._base.text.language_id import language_of
from s2tt._base.text.languages import language_name
from s2tt._base.text.sentences import sentences_of
from s2tt._base.text.words import printable
from s2tt._lab.mining.files import RawDocument, files_in, read_documents
from s2tt.mining import Collection, Document

log = logging.getLogger(__name__)

LONGEST_SENTENCE = 2000
_FEWEST_COPIES = 3
_SURELY_BOILERPLATE = 25
_SAMPLE = 2000


def read_collection(place: Path, language: str, other_language: str) -> Collection:
    skipped = Counter[str]()
    stored = [_unwrap(document) for document in _read(place, skipped)]
    has_paragraphs, documents = _has_paragraphs(stored), dict[tuple[str, ...], Document]()
    for document in stored:
        split = sentences_of if has_paragraphs or document.is_prose else _split_if_long
        sentences = tuple(chain.from_iterable(map(split, document.lines)))
        if not any(map(str.isalpha, "".join(sentences))):
            skipped["empty documents"] += 1
        elif sentences in documents:
            skipped["duplicate documents"] += 1
        elif _is_in(other_language, sentences):
            skipped[f"documents in {language_name(other_language)}"] += 1
        else:
            documents[sentences] = Document(document.name, sentences, document.date)
    kept = list(_remove_boilerplate(list(documents.values()), skipped))
    counts = ", ".join(f"{kind}: {count}" for kind, count in skipped.items() if count)
    note = f" (skipped {counts})" if counts else ""
    if not kept:
        raise InputError(f"{place}: it holds no {language_name(language)} text{note}")
    total = sum(len(document.sentences) for document in kept)
    log.info("%s: %d documents, %d sentences%s", place, len(kept), total, note)
    return Collection(language, kept)


def _read(place: Path, skipped: Counter[str]) -> Iterator[RawDocument]:
    """An unreadable file in a folder is logged and skipped, so that it does not stop the run."""
    for path in steps(files_in(place), f"Reading {place}"):
        try:
            yield from read_documents(path, place)
        except InputError as error:
            if path == place:
                raise
            log.warning("%s; the rest of it is skipped", error)
            skipped["unreadable files"] += 1


def _unwrap(document: RawDocument) -> RawDocument:
    """With lines joined again that were broken to fit a page."""
    lines = [" ".join(printable(unicodedata.normalize("NFC", s)).split()) for s in document.lines]
    runs_on = [a[-1:].isalnum() and b[:1].islower() for a, b in pairwise(lines)]
    widest = max(map(len, lines), default=0)
    if widest > 120 or sum(runs_on) <= len(lines) / 4 or not any(". " in line for line in lines):
        return replace(document, lines=list(filter(None, lines)))
    paragraphs = "\n".join(lines).split("\n\n")
    return replace(document, lines=[" ".join(p.split()) for p in paragraphs], is_prose=True)


def _has_paragraphs(stored: list[RawDocument]) -> bool:
    """Text that has one sentence a line is left as it was cut."""
    lines = (line for document in stored for line in document.lines[:50] if not document.is_prose)
    counts = [len(sentences_of(line)) for line in islice(lines, _SAMPLE)]
    return sum(counts) > 1.25 * len(counts)


def _split_if_long(line: str) -> list[str]:
    return sentences_of(line) if len(line) > LONGEST_SENTENCE // 2 else [line]


def _is_in(language: str, sentences: tuple[str, ...]) -> bool:
    sample = " ".join(sentences[:20])
    return len(sample) > 200 and language_of(sample, Path("text")) == language


def _remove_boilerplate(documents: list[Document], skipped: Counter[str]) -> Iterator[Document]:
    copies = Counter(sentence for document in documents for sentence in set(document.sentences))
    too_many = min(max(_FEWEST_COPIES, len(documents) / 5), _SURELY_BOILERPLATE)
    for document in documents:
        own = [sentence for sentence in document.sentences if copies[sentence] < too_many]
        kept = tuple(sentence for sentence in own if len(sentence) <= LONGEST_SENTENCE)
        skipped["boilerplate lines"] += len(document.sentences) - len(own)
        skipped["overlong sentences"] += len(own) - len(kept)
        if kept:
            yield replace(document, sentences=kept)
