"""Labelled translations as an estimator's examples. A word is right unless it misleads."""

import json
import re
import zlib
from dataclasses import replace

from benchmarks.corpora import DATA, read_manifest
from benchmarks.marks import outputs
from benchmarks.marks.labels import Label, read_labels
from s2tt._base.text.words import word_spans
from s2tt.confidence import Example, Sentence

_MEANING = re.compile(r"accuracy|mistranslation|addition|untranslated|wrong term", re.IGNORECASE)


def spoken(part: str) -> list[tuple[outputs.Output, Label]]:
    labels = read_labels()
    found = outputs.load(part)
    if lacking := sum(own.key not in labels for own in found):
        print(f"{lacking} of {len(found)} segments have no label, and are left out")
    return [(own, labels[own.key]) for own in found if own.key in labels]


def example(output: outputs.Output, label: Label) -> Example:
    right = tuple(n not in label.meaning for n in range(len(output.decoding.words)))
    sentence = Sentence(output.request, output.decoding)
    return Example(sentence=sentence, right=right, group=output.stream)


def with_spans(folder: str, most: int | None = None) -> list[tuple[Example, Label]]:
    """A set whose errors people marked. With `most`, a fixed sample of so many distinct rows."""
    rows = [r for r in read_manifest(DATA / folder) if r["source"] and r["target"].strip()]
    if most:
        distinct = {(r["source"], r["target"]): r for r in rows if len(r["source"].split()) <= 35}
        rows = sorted(distinct.values(), key=lambda row: zlib.crc32(row["id"].encode()))[:most]
    found = []
    for row in rows:
        spans = [span for span in json.loads(row["spans"]) if _MEANING.search(span[2] or "")]
        is_lost = [start is None or "omission" in kind.lower() for start, _, kind, _ in spans]
        placed = [span[:2] for span, lost in zip(spans, is_lost, strict=True) if not lost]
        wrong = frozenset(
            n
            for n, (first, stop) in enumerate(word_spans(row["target"]))
            if any(start < stop and end > first for start, end in placed)
        )
        sentence = Sentence.from_texts(row["source"], row["target"], *row["pair"].split("-"))
        right = tuple(n not in wrong for n in range(len(sentence.words)))
        own = Example(sentence=sentence, right=right, group=f"{folder} {row['doc']}")
        found.append((own, Label(wrong, frozenset(), any(is_lost))))
    return found


def as_text(example: Example, with_probabilities: bool) -> Example:
    """As another system's translation would be given: no network, rivals or links."""
    request, decoding = example.sentence.request, example.sentence.decoding
    bare = Sentence.from_texts(
        request.network.best.text, decoding.text, request.source_language, request.target_language
    )
    own = replace(bare.decoding, probabilities=decoding.probabilities * with_probabilities)
    return replace(example, sentence=Sentence(bare.request, own))
