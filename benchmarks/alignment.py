"""Each aligner's error rate on gold links, its time, and the BLEU of a translator built on it."""

import argparse
import shutil
import time
from types import SimpleNamespace

import numpy as np

from benchmarks import bitexts
from benchmarks.corpora import DATA
from benchmarks.europarl import TESTS, quality
from benchmarks.report import print_machine, print_table
from s2tt._base.text.files import read_lines
from s2tt._base.text.tokens import tokenise
from s2tt._config.loading import load_config
from s2tt._lab.bitext.files import keep_alignable
from s2tt._lab.bitext.pharaoh import link_lines, parse_links
from s2tt._lab.bitext.symmetrisation import symmetrise
from s2tt._pipeline.loader import load_plugin, plugin_context
from s2tt.training import Alignment, Bitext, Corpus, TrainingJob
from s2tt_plugins.aligners.combiner import CombinerOptions
from s2tt_plugins.aligners.combiner.aligner import fit, predict
from s2tt_plugins.aligners.combiner.features import gather
from s2tt_plugins.decoders.phrase import TrainingOptions
from s2tt_plugins.decoders.phrase.training.trainer import Trainer

GOLD = DATA / "wordalign-gold-en-fr"
FOLDS = 5
ALIGNERS = {
    "hmm": ("hmm", {}),
    "ibm2": ("ibm2", {}),
    "ibm1": ("ibm1", {}),
    "combiner": None,
    "eflomal": None,
    "Trig-20": ("triggers", {"variant": "trig"}),
    "Sym-20": ("triggers", {"variant": "sym"}),
    "Smooth-20": ("triggers", {"variant": "smooth"}),
    "sampling": ("sampling", {}),
}


def error_rate(found, gold) -> float:
    hits = sum(
        (link in g) + g.get(link, False) for f, g in zip(found, gold, strict=True) for link in f
    )
    return 100 * (1 - hits / (sum(map(len, found)) + sum(sum(g.values()) for g in gold)))


def cross_validated(bitext, inputs, gold):
    """Each gold sentence is aligned by a combiner that did not see it."""
    evidence, links = gather(bitext, inputs), np.zeros(bitext.cell_starts[-1], np.uint8)
    for fold in range(FOLDS):
        weights = fit(evidence, ((n, g) for n, g in enumerate(gold) if n % FOLDS != fold))
        for n in range(fold, len(gold), FOLDS):
            predict(evidence, weights, n, n + 1, links)
    predict(evidence, weights, len(gold), len(bitext), links)
    return Alignment(links, links)


def by_eflomal(bitext):
    import eflomal

    sides = (
        [" ".join(words).lower() + "\n" for words in side]
        for side in (bitext.source, bitext.target)
    )
    names = [bitexts.write_lines(f"eflomal.{way}", []) for way in ("forward", "backward")]
    eflomal.Aligner(source_prefix_len=5, target_prefix_len=5).align(*sides, *map(str, names))
    ways = [np.zeros(bitext.cell_starts[-1], np.uint8) for _ in names]
    for links, name in zip(ways, names, strict=True):
        for line, start, width in zip(
            read_lines(name), bitext.cell_starts, bitext.target.lengths, strict=False
        ):
            links[[start + i * width + j for i, j in parse_links(line)]] = 255
    return Alignment(*ways)


def bleu_with(alignment, files, context, **options):
    """Untuned, on the Europarl test set."""
    model = bitexts.FOLDER / "aligned"
    shutil.rmtree(model, ignore_errors=True)
    job = TrainingJob(
        source_file=files[0],
        target_file=files[1],
        source_language="fr",
        target_language="en",
        output=model,
    )
    trainer = Trainer(job, TrainingOptions(**options), context)
    trainer._aligner = SimpleNamespace(align=lambda _: alignment)
    trainer.run()
    return quality(model, TESTS["Europarl test"], "--set=decoders.phrase.beam_size=100")[0]


def rows(pairs, names, with_bleu):
    """The gold sentences come first, French on the source side."""
    english, french = zip(
        *(line.split("|||") for line in read_lines(GOLD / "enfr.src-tgt")), strict=True
    )
    gold = [
        {(j - 1, i - 1): sure for (i, j), sure in parse_links(line).items()}
        for line in read_lines(GOLD / "enfr.gold")
    ]
    sides, files = [], []
    for language, labelled in (("fr", french), ("en", english)):
        lines = bitexts.europarl(language, pairs)
        sides.append(
            Corpus.from_sentences(
                [*map(str.split, labelled), *(tokenise(s, language) for s in lines)]
            )
        )
        files.append(bitexts.write_lines(f"aligned.{language}", [""] * len(gold) + lines))
    bitext, config = keep_alignable(Bitext(*sides), GOLD), load_config()
    head = Bitext(
        *(
            Corpus(s.words, s.tokens, s.starts[: len(gold) + 1])
            for s in (bitext.source, bitext.target)
        )
    )
    inputs, seconds = {}, {}
    for name in names:
        start = time.perf_counter()
        if name == "combiner":
            alignment = cross_validated(bitext, [inputs[n] for n in CombinerOptions().inputs], gold)
            start -= sum(seconds[n] for n in CombinerOptions().inputs)
        elif name == "eflomal":
            alignment = by_eflomal(bitext)
        else:
            alignment = load_plugin(
                config, "aligner", ALIGNERS[name][0], **ALIGNERS[name][1]
            ).align(bitext)
        seconds[name], cells = time.perf_counter() - start, head.cell_starts[-1]
        inputs |= {name: alignment} if name in CombinerOptions().inputs else {}
        labelled, rest = (
            Alignment(alignment.forward[s], alignment.backward[s])
            for s in (slice(cells), slice(cells, None))
        )
        rates = [
            error_rate(
                [
                    parse_links(line)
                    for line in link_lines(head, symmetrise(head, labelled, method))
                ],
                gold,
            )
            for method in ("posterior", "intersection", "grow-diag-final-and")
        ]
        bleu = f"{bleu_with(rest, files, plugin_context(config)):.1f}" if with_bleu else ""
        if with_bleu and name == "hmm":
            weighted = bleu_with(rest, files, plugin_context(config), extraction="weighted")
            bleu += f"; weighted {weighted:.1f}"
        yield name, *(f"{rate:.1f}" for rate in rates), bleu, f"{seconds[name]:.0f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pairs", type=int, default=20_000)
    parser.add_argument("--aligners", nargs="+", choices=ALIGNERS, default=list(ALIGNERS))
    parser.add_argument("--no-bleu", action="store_true")
    arguments = parser.parse_args()
    print_machine()
    header = [
        f"{arguments.pairs} pairs",
        "AER: posterior",
        "intersection",
        "grow-diag-final-and",
        "BLEU",
        "Seconds",
    ]
    print_table(header, rows(arguments.pairs, arguments.aligners, not arguments.no_bleu))


if __name__ == "__main__":
    main()
