"""English to French lexicons from disjoint parts of Europarl."""

import argparse
import time
from collections import defaultdict

import numpy as np

from benchmarks import bitexts
from benchmarks.corpora import DATA
from benchmarks.report import print_machine, print_table
from benchmarks.speed import S2TT, measure
from s2tt._base.text.files import read_lines
from s2tt._config.loading import load_config
from s2tt._lab.bitext.lexicon import lower_tokens
from s2tt._pipeline.loader import load_plugin
from s2tt.mining import LexiconJob, Text
from s2tt_plugins.miners.lexicon.miner import ranker_for
from s2tt_plugins.miners.lexicon.vectors import blocks

SEED, TEST = (
    DATA / f"xling-dictionaries/yacle.{n}.en-fr.tsv" for n in ("train.freq.5k", "test.freq.2k")
)
MUTUAL = {"association": "mutual", "similarity": "cosine"}
ODDS = {"association": "odds", "similarity": "cosine"}
COUNTS = "add-one good-turing jelinek-mercer katz kneser-ney regression increase mean max"
SYSTEMS = {
    "`learned`": {"method": "learned"},
    "`learned`, without spelling": {"method": "learned", "spelling": False},
    "`direct`: likelihood, Jaccard": {},
    "`direct`: odds, cosine": ODDS,
    "`direct`: mutual, cosine": MUTUAL,
    **{
        f"`{m}`": {"method": m}
        for m in ("metasearch", "q-align", "lsa", "pca", "ica", "glica", "fusion")
    },
}


def parts(words: int, first: int = 0) -> list[list[str]]:
    """The English of some sentences, and the French of those that begin 200,000 further on."""
    sides = []
    for language, start in (("en", first), ("fr", first + 200_000)):
        lines = bitexts.europarl(language, start + 200_000)[start:]
        sides.append(lines[: np.searchsorted(np.cumsum([len(s.split()) for s in lines]), words)])
    return sides


def entries(path):
    return [tuple(line.split("\t")) for line in read_lines(path)]


def quality(arguments) -> None:
    """MAP is the mean of one over the rank of the first right translation."""
    seed, test = entries(SEED), entries(TEST)
    if arguments.tuning:
        seed, test = seed[:3000] + seed[4000:], seed[3000:4000]
    sides = zip(("en", "fr"), parts(1_000_000, 100_000 * arguments.tuning), strict=True)
    source, target = (Text(code, lower_tokens(lines, code)) for code, lines in sides)
    job = LexiconJob(source=source, target=target, dictionary=seed)
    setting = load_plugin(load_config(), "miner", "lexicon", method="direct").setting(job)
    wanted = defaultdict(list)
    for word, translation in test:
        if word in setting.source.ids and translation in setting.target.ids:
            wanted[setting.source.ids[word]].append(setting.target.ids[translation])
    print(f"{len(wanted)} terms, {len(setting.pairs)} seeds, {len(setting.target)} candidates\n")

    def measured(options):
        start, ranker, ranks = time.perf_counter(), ranker_for(setting.changed(**options)), []
        for terms in blocks(np.array(list(wanted))):
            for term, row in zip(terms, ranker.scores(terms), strict=True):
                ranks.append((row >= row[wanted[term]].max()).sum())
        shares = 1 / np.array(ranks), np.array(ranks) == 1, np.array(ranks) <= 10
        return [
            *(f"{100 * share.mean():.1f}" for share in shares),
            f"{time.perf_counter() - start:.0f}",
        ]

    rows = ([name, *measured(o)] for name, o in SYSTEMS.items() if arguments.only in name)
    print_table(["Method", "MAP", "First", "In the first ten", "Seconds"], rows)
    kinds = COUNTS.split() * (not arguments.only)
    rows = (
        [f"`{k}`", *(measured(o | {"counts": k})[0] for o in ({}, ODDS, MUTUAL))] for k in kinds
    )
    print_table(["Counts", "Likelihood", "Odds", "Mutual"], rows)


def scale(_) -> None:
    """The whole command. Europarl has too few words for the largest size to be disjoint."""
    rows = []
    largest = [bitexts.europarl(code, 400_000) for code in ("en", "fr")]
    for sides in (parts(1_000_000), largest):
        files = [
            bitexts.write_lines(f"part.{code}", s)
            for code, s in zip(("en", "fr"), sides, strict=True)
        ]
        cost = measure(
            S2TT, "mine", "lexicon", *files, "--from=en", "--to=fr", "--dictionary", SEED
        )
        rows.append([sum(len(line.split()) for line in sides[0]), *(f"{n:.0f}" for n in cost)])
    print_table(["English words", "Seconds", "Peak MB"], rows)


def main() -> None:
    chosen = {part.__name__: part for part in (quality, scale)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=chosen)
    parser.add_argument("--tuning", action="store_true", help="other text, and terms of the seed")
    parser.add_argument("--only", default="", help="the rows whose names hold this")
    arguments = parser.parse_args()
    print_machine()
    chosen[arguments.part](arguments)


if __name__ == "__main__":
    main()
