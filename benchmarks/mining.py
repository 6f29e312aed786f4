"""Sentence mining: each part prints one table."""

import argparse
import ast
import random
import shutil

import numpy as np

from benchmarks import bitexts, comparable
from benchmarks.corpora import DATA
from benchmarks.europarl import TESTS, quality
from benchmarks.report import print_machine, print_table
from benchmarks.speed import S2TT, measure, scratch
from s2tt._base.text.files import read_lines
from s2tt._config.loading import load_config
from s2tt._lab.mining.commands import _dictionary
from s2tt._pipeline.loader import load_plugin, plugin_context
from s2tt.mining import Collection, Document, SentenceJob
from s2tt_plugins.miners.sentences import classic
from s2tt_plugins.miners.sentences.evidence import Lengths
from s2tt_plugins.miners.sentences.learned import Learner
from s2tt_plugins.miners.sentences.overlap import Overlap, similar_word_rates
from s2tt_plugins.miners.sentences.pairing import Window
from s2tt_plugins.miners.sentences.rounds import Round
from s2tt_plugins.miners.sentences.side import Side


def collection(language, documents, named=False) -> Collection:
    names = (str(number) if named else "" for number in range(len(documents)))
    return Collection(language, list(map(Document, names, map(tuple, documents))))


def miner(**options):
    return load_plugin(load_config(), "miner", "sentences", **options)


def rates(found, truth, digits=3, scale=1):
    right = len(set(found) & set(truth))
    precision, recall = right / max(1, len(set(found))), right / len(set(truth))
    values = precision, recall, 2 * precision * recall / (precision + recall or 1)
    return [f"{scale * value:.{digits}f}" for value in values]


def controlled(arguments) -> None:
    """A pool of true and false pairs, judged by translators from 50,000 other pairs."""
    first = 200_000 if arguments.tuning else 0
    pairs = [pair for document in comparable.debates(first, first + 101_000) for pair in document]
    chooser = random.Random(0)

    def falsified(true):
        return list(
            zip((a for a, _ in true), chooser.sample([b for _, b in true], len(true)), strict=True)
        )

    clean, pool = pairs[:50_000], pairs[60_000:70_000] + falsified(pairs[80_000:90_000])
    noisy = clean[:25_000] + falsified(clean[25_000:])
    sides = zip(("fr", "en"), zip(*pool, strict=True), strict=True)
    source, target = (Side(collection(language, [lines])) for language, lines in sides)
    numbers, context = np.arange(len(pool)), plugin_context(load_config())
    overlap = Overlap(source, target, (numbers, numbers), None, context)
    learner = Learner(source, target, 0, [], context)

    def row(name, is_accepted):
        return [name, *rates(np.flatnonzero(is_accepted), range(10_000), 2, 100)]

    def rows():
        for name, given in (("clean", clean), ("half noisy", noisy)):
            odds = learner.words([], given).of_pairs(numbers, numbers)
            odds += Lengths(source, target, []).of_pairs(numbers, numbers)
            yield row(f"`learned`, {name}", odds > 0)
            scores = similar_word_rates(overlap.glosses([], given), target, numbers, numbers)
            yield row(f"`overlap`, {name}", scores > arguments.threshold)
        for name, given in (("half noisy", noisy[22_500:27_500]), ("no", [])):
            done: list[Round] = []
            for number in range(1, 4):
                done.append(overlap.step(done, given))
                # Later rounds accept less, so all are compared at the first one's threshold.
                kept = [link.source for link in done[-1].links if link.score > 0.35]
                size = f"{len(given)} " * bool(given)
                yield row(f"`overlap`, {size}{name} pairs, round {number}", np.isin(numbers, kept))

    print_table(["Scorer and training", "Precision", "Recall", "F1"], rows())


def textberg(arguments) -> None:
    """Strict: a link is right if it has exactly the gold sentences. Empty sides do not count."""
    names = ["dev"] if arguments.tuning else [f"test{number}" for number in range(7)]
    folder = DATA / "textberg-de-fr"
    sides = [
        collection(code, [read_lines(folder / f"{name}.{code}") for name in names], named=True)
        for code in ("de", "fr")
    ]
    source, target = map(Side, sides)
    truth = set()
    for name, *starts in zip(names, source.starts, target.starts, strict=False):
        for line in read_lines(folder / f"{name}.defr"):
            halves = zip(starts, map(ast.literal_eval, line.split(":")[:2]), strict=True)
            truth.add(tuple(tuple(start + n for n in half) for start, half in halves))
    truth = set(filter(all, truth))
    words = DATA / "xling-dictionaries" / "yacle.train.freq.5k.de-fr.tsv"
    dictionary = _dictionary(words, load_config(None, {"from": "de", "to": "fr"}))
    windows = list(map(Window, source.documents, target.documents))

    def aligned(aligner):
        return [link for window in windows for link in aligner.align(window)]

    def mined(dictionary=(), **options):
        job = SentenceJob(
            source=sides[0], target=sides[1], checkpoints=scratch(), dictionary=dictionary
        )
        return miner(**{"min_score": 0.3} | options).links(job, source, target)

    matches = classic.word_matches(source, target, dictionary)
    systems = {
        "`length`": lambda: aligned(classic.ByLength(source, target)),
        "`cognates`": lambda: aligned(classic.ByCognates(source, target)),
        "`lexicon`, with a dictionary": lambda: aligned(classic.ByLexicon(source, target, matches)),
        "`learned`": mined,
        "`learned`, with a dictionary": lambda: mined(dictionary),
        "`encoder`": lambda: mined(method="encoder"),
        "`learned`, with the encoder": lambda: mined(use_encoder=True),
    }

    def spans(links):
        return [(tuple(range(i, i + a)), tuple(range(j, j + b))) for i, a, j, b, _ in links]

    rows = ([n, *rates(spans(run()), truth)] for n, run in systems.items() if arguments.only in n)
    print_table(["Aligner", "Precision", "Recall", "F1"], rows)


def news(arguments) -> None:
    """A fifth of the documents are on one side only."""
    languages = ("vi", "es") if arguments.tuning else ("vi", "fr")
    corpus = comparable.thinned(comparable.news(languages), distractors=0.2)
    source, target = map(collection, languages, corpus.sides)
    print(f"{len(corpus.truth)} pairs among {[sum(map(len, s)) for s in corpus.sides]} sentences\n")
    systems = {
        f"`{m}`": {"method": m}
        for m in ("learned", "overlap", "lexicon", "cognates", "length", "encoder")
    }
    systems["`learned`, one round"] = {"rounds": 1}
    systems["`learned`, with induced words"] = {"words": "induce"}
    systems["`learned`, with the encoder"] = {"use_encoder": True}

    def found(options):
        job = SentenceJob(source=source, target=target, checkpoints=scratch())
        return [(pair.source, pair.target) for pair in miner(**options).mine_sentences(job)]

    rows = ([n, *rates(found(o), corpus.truth)] for n, o in systems.items() if arguments.only in n)
    print_table(["Method", "Precision", "Recall", "F1"], rows)


def mined_by_command(corpus) -> tuple[list[tuple[str, str]], float, float]:
    folder = scratch()
    flags = ("--from=fr", "--to=en", "--output", folder / "mined")
    cost = measure(S2TT, "mine", "sentences", *corpus.write(folder, ("fr", "en")), *flags)
    return [tuple(line.split("\t")[:2]) for line in read_lines(folder / "mined.tsv")], *cost


def scale(arguments) -> None:
    """The whole command, at two sizes."""
    rows = []
    for size in (arguments.sentences // 10, arguments.sentences):
        corpus = comparable.thinned(comparable.debates(0, 2 * size))
        found, seconds, megabytes = mined_by_command(corpus)
        rows.append([size, f"{seconds:.0f}", f"{megabytes:.0f}", *rates(found, corpus.truth)])
    print_table(["Sentences a side", "Seconds", "Peak MB", "Precision", "Recall", "F1"], rows)


def translator(arguments) -> None:
    corpus = comparable.thinned(comparable.debates(0, 40_000), distractors=0.2)
    rows = []
    for name, pairs in (("true", corpus.truth), ("mined", mined_by_command(corpus)[0])):
        shutil.rmtree(bitexts.FOLDER / name, ignore_errors=True)
        model, *_ = bitexts.train(
            name, dict(zip(("fr", "en"), zip(*pairs, strict=True), strict=True))
        )
        bleu, _ = quality(model, TESTS["Europarl test"], "--set=decoders.phrase.beam_size=100")
        rows.append([name, len(pairs), *rates(pairs, corpus.truth)[:2], f"{bleu:.2f}"])
    print_table(["Pairs", "Count", "Precision", "Recall", "BLEU"], rows)


def main() -> None:
    parts = {part.__name__: part for part in (controlled, textberg, news, translator, scale)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("--tuning", action="store_true", help="report on the tuning data instead")
    parser.add_argument("--only", default="", help="the rows whose names hold this")
    parser.add_argument("--threshold", type=float, default=0.25, help="of the similar word rate")
    parser.add_argument("--sentences", type=int, default=100_000, help="a side, for scale")
    arguments = parser.parse_args()
    print_machine()
    parts[arguments.part](arguments)


if __name__ == "__main__":
    main()
