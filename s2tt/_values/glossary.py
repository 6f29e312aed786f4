"""A glossary, and where its terms stand in a text."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from s2tt._base.text.languages import base_language
from s2tt._base.text.words import UNSPACED

UNNAMED = ""
"""The language of the first column, if no header gives it."""

_TOKEN = re.compile(rf"[{UNSPACED}]|[^\W{UNSPACED}]+")


def tokens_in(text: str) -> list[re.Match[str]]:
    """Split into runs of letters, so that the names in "d'Épinay" and "Morrel's" are matched."""
    return list(_TOKEN.finditer(text))


def is_name(term: str) -> bool:
    return not term.islower()


@dataclass(frozen=True)
class Occurrence:
    """The characters from `start` to `end` must be translated as `target`."""

    start: int
    end: int
    target: str


class Terms:
    """The terms of one pair of languages. A name counts only with its capitals."""

    def __init__(self, targets: Mapping[str, str]) -> None:
        self._targets: dict[tuple[str, ...], str] = {}
        for source, target in targets.items():
            self._targets.setdefault(tuple(token[0] for token in tokens_in(source)), target)
        self._longest = max(map(len, self._targets), default=0)

    def occurrences(self, text: str) -> Iterator[Occurrence]:
        """The longest first, never overlapping."""
        tokens, first = tokens_in(text), 0
        while first < len(tokens):
            for stop in range(min(len(tokens), first + self._longest), first, -1):
                key = tuple(token[0] for token in tokens[first:stop])
                if target := self._targets.get(key) or self._targets.get(
                    tuple(map(str.lower, key))
                ):
                    yield Occurrence(tokens[first].start(), tokens[stop - 1].end(), target)
                    first = stop - 1
                    break
            first += 1


@dataclass(frozen=True)
class Glossary:
    """A column of cells for each language. A source language with no column uses the first."""

    columns: Mapping[str, tuple[str, ...]]
    _pairs: dict[tuple[str, str], Terms] = field(default_factory=dict, compare=False, repr=False)

    def spoken(self, language: str) -> tuple[str, ...]:
        return tuple(dict.fromkeys(filter(None, self._column(language))))

    def terms(self, source: str, target: str) -> Terms:
        """A name without a translation stays as it is. The first row for a term counts."""
        if (source, target) not in self._pairs:
            said, targets = self._column(source), dict[str, str]()
            for term, cell in zip(said, self._named(target) or [""] * len(said), strict=True):
                if term and (cell or is_name(term)):
                    targets.setdefault(term, cell or term)
            self._pairs[source, target] = Terms(targets)
        return self._pairs[source, target]

    def with_lines(self, lines: Sequence[str], source: str, target: str) -> "Glossary":
        """With these terms first. A line is a name, or `term = its translation` into `target`."""
        rows = [[cell.strip() for cell in line.partition("=")[::2]] for line in lines]
        rows = [row for row in rows if tokens_in(row[0])]
        if not rows:
            return self
        columns = dict(self.columns or {UNNAMED: ()})
        spoken = source if source in columns and UNNAMED not in columns else next(iter(columns))
        columns.setdefault(target, self._named(target) or ("",) * len(columns[spoken]))

        def cell(language: str, term: str, translation: str) -> str:
            if language == spoken or (is_name(term) and not translation):
                return term
            return translation if language == target else ""

        return Glossary(
            {code: (*(cell(code, *row) for row in rows), *own) for code, own in columns.items()}
        )

    def _column(self, language: str) -> tuple[str, ...]:
        first = next(iter(self.columns.values()), ())
        return first if UNNAMED in self.columns else self._named(language) or first

    def _named(self, language: str) -> tuple[str, ...] | None:
        """The language's own column, or else that of another variant of it."""
        kin = (
            c for code, c in self.columns.items() if base_language(code) == base_language(language)
        )
        return self.columns.get(language) or next(kin, None)
