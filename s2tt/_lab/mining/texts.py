"""Monolingual corpora for `s2tt mine lexicon`: documents, or parses in CoNLL-U."""

from collections.abc import Iterator
from pathlib import Path

from s2tt._base.errors import InputError
from s2tt._base.text.files import read_lines
from s2tt._base.text.tokens import HYPHEN
from s2tt._lab.bitext.lexicon import lower_tokens
from s2tt._lab.mining.documents import read_collection
from s2tt._lab.mining.files import files_in
from s2tt.mining import Text
from s2tt.training import Corpus

_COLUMNS = 10
_FORM, _LEMMA, _HEAD, _RELATION = 1, 2, 6, 7
_Row = list[str]


def read_corpus(place: Path, language: str, other_language: str) -> Text:
    if parses := [path for path in files_in(place) if ".conllu" in path.suffixes]:
        return _read_conllu(parses, language)
    documents = read_collection(place, language, other_language).documents
    corpus = lower_tokens((s for document in documents for s in document.sentences), language)
    return Text(language, corpus.mapped(lambda word: "-" if word == HYPHEN else word))


def _read_conllu(paths: list[Path], language: str) -> Text:
    sentences, dependencies, before = [], list[tuple[int, int, str]](), 0
    for rows in (rows for path in paths for rows in _sentences(path)):
        sentences.append([row[_FORM if row[_LEMMA] == "_" else _LEMMA].lower() for row in rows])
        dependencies += [
            # Relation subtypes are dropped, because they are language-specific.
            (before + n, before + int(row[_HEAD]) - 1, row[_RELATION].partition(":")[0])
            for n, row in enumerate(rows)
            if row[_HEAD] not in ("0", "_")
        ]
        before += len(rows)
    return Text(language, Corpus.from_sentences(sentences), dependencies)


def _sentences(path: Path) -> Iterator[list[_Row]]:
    rows: list[_Row] = []
    for number, line in enumerate([*read_lines(path), ""], start=1):
        row = line.strip().split("\t")
        if not line.strip():
            heads = {"_", *map(str, range(len(rows) + 1))}
            if any(row[_HEAD] not in heads for row in rows):
                raise InputError(f"{path}: line {number - 1}: a head lies outside this sentence")
            yield from [rows] if rows else []
            rows = []
        elif not line.startswith("#"):
            if len(row) != _COLUMNS:
                raise InputError(f"{path}: line {number}: expected {_COLUMNS} columns between tabs")
            # Contractions (1-2) and empty nodes (1.1) are not words of the tree.
            rows += [row] if row[0].isdigit() else []
