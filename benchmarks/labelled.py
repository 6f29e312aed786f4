"""Translations whose errors are known: the quality estimation sets."""

import json
import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache

import numpy as np
from pydantic import TypeAdapter

from benchmarks.corpora import DATA, SCRATCH
from s2tt._base.text.files import read_lines
from s2tt._config.loading import load_config
from s2tt._lab.bitext.lexicon import lower_tokens
from s2tt._lab.estimators.labels import label_by_edits
from s2tt._pipeline.loader import load_plugin
from s2tt.confidence import Example, Sentence
from s2tt.interfaces import Decoding
from s2tt.training import Bitext
from tests.support import models

_DECODINGS = TypeAdapter(list[Decoding])


def bitext(sides: dict[str, list[str]]) -> Bitext:
    rows = zip(*sides.values(), strict=True)
    fitting = [row for row in rows if all(0 < len(side.split()) <= 50 for side in row)]
    return Bitext(*map(lower_tokens, zip(*fitting, strict=True), sides))


def post_edited(files, languages, lines=slice(None)) -> list[Example]:
    examples = []
    for source, output, edit in list(zip(*map(read_lines, files), strict=True))[lines]:
        sentence = Sentence.from_texts(source, output, *languages)
        right = label_by_edits(sentence.words, edit, languages[1])
        if right and sentence.source_words:
            examples.append(Example(sentence=sentence, right=right, correction=edit))
    return examples


def lig(lines: slice) -> list[Example]:
    names = ("src-ref-all.fr", "tgt-mt-all.en", "tgt-pe-all.en")
    return post_edited([DATA / "wce-lig-fr-en" / name for name in names], ("fr", "en"), lines)


def wmt12(part: str) -> list[Example]:
    folder = DATA / "wmt12-qe-en-es" / part
    names = ("source.eng", "target_system.spa", "target_postedited.spa")
    examples = post_edited([folder / name for name in names], ("en", "es"))
    efforts = read_lines(folder / "target_system.effort")
    return [replace(e, rating=(float(r) - 1) / 4) for e, r in zip(examples, efforts, strict=True)]


def mlqe(pair: str, part: str) -> list[Example]:
    """With the set's own tags, and the probabilities of the system that made the translations."""
    folder, short = DATA / "mlqe-pe" / pair, pair.replace("-", "")
    files = [folder / "pe" / f"{part}.{ending}" for ending in ("src", "mt", "pe", "tags")]
    files += [folder / "da" / f"{name}.{part}.{short}" for name in ("mt", "word_probas")]
    examples = []
    for source, output, edit, tags, pieces, logs in zip(*map(read_lines, files), strict=True):
        request = Sentence.from_texts(source, output, *pair.split("-")).request
        decoding = Decoding(output, _by_word(Decoding(output).words, pieces.split(), logs.split()))
        right = tuple(tag == "OK" for tag in tags.split()[1::2])
        if len(right) == len(decoding.words):
            examples.append(
                Example(sentence=Sentence(request, decoding), right=right, correction=edit)
            )
    return examples


def _by_word(words: list[str], pieces: list[str], logs: list[str]) -> tuple[float, ...]:
    """Pieces are matched to words by counting letters."""
    sizes = [1 if p[0] + p[-1] == "&;" or p == "@-@" else len(p.removesuffix("@@")) for p in pieces]
    sizes = [
        size - 5 * p.startswith("&apos;") * (size > 1)
        for size, p in zip(sizes, pieces, strict=True)
    ]
    ends = np.cumsum([len(word) for word in words])
    middles = (np.cumsum(sizes) - np.array(sizes) / 2) * ends[-1] / sum(sizes)
    totals = np.bincount(
        np.searchsorted(ends, middles), list(map(float, logs[: len(pieces)])), len(words)
    )
    return tuple(map(math.exp, totals))


@cache
def _decoder():
    return load_plugin(load_config(models.SETTINGS), "decoder")


def _decodings(name: str, decode, items) -> list[Decoding]:
    path = SCRATCH / "decoded" / f"{name}.json"
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        with ThreadPoolExecutor(16) as pool:
            path.write_bytes(_DECODINGS.dump_json(list(pool.map(decode, items))))
    return _DECODINGS.validate_python(json.loads(path.read_bytes()))


def judged(name: str, examples: list[Example]) -> list[Example]:
    """With the probabilities of the default translator."""
    sentences = [example.sentence for example in examples]
    decodings = _decodings(name, lambda s: _decoder().judge(s.request, s.decoding.text), sentences)
    pairs = zip(examples, decodings, strict=True)
    return [replace(e, sentence=Sentence(e.sentence.request, decoding)) for e, decoding in pairs]
