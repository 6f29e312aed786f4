"""French to English from Europarl: the cost of training, and quality and speed of the result."""

import argparse
import shutil
import time

import sacrebleu

from benchmarks import bitexts
from benchmarks.corpora import DATA
from benchmarks.report import print_machine, print_table
from benchmarks.speed import S2TT, measure
from s2tt._base.text.files import read_lines
from s2tt_plugins.decoders.phrase.model import PhraseModel

TESTS = {"Europarl test": bitexts.EUROPARL / "test", "newstest2013": DATA / "newstest/newstest2013"}


def quality(model, stem, *flags):
    """Caseless BLEU, and source words a second."""
    source, start = stem.with_suffix(".fr"), time.perf_counter()
    output = bitexts.output_of("decode", source, "--model", model, *flags)
    rate = len(source.read_text("utf-8").split()) / (time.perf_counter() - start)
    references = [line.replace("’", "'") for line in read_lines(stem.with_suffix(".en"))]
    return sacrebleu.corpus_bleu(output, [references], lowercase=True).score, rate


def rows(pairs):
    shutil.rmtree(bitexts.FOLDER / "fr-en", ignore_errors=True)
    sides = {language: bitexts.europarl(language, pairs) for language in ("fr", "en")}
    model, seconds, megabytes = bitexts.train("fr-en", sides)
    yield f"Training on {pairs} pairs", f"{seconds / 60:.1f} min, {megabytes / 1024:.1f} GB"
    yield "Model", f"{sum(file.stat().st_size for file in model.rglob('*')) / 2**20:.0f} MB"
    start = time.perf_counter()
    PhraseModel(model)
    yield "Opening the model", f"{time.perf_counter() - start:.2f} s"
    one_line = bitexts.write_lines("hello.fr", ["Bonjour."])
    yield (
        "The whole command, for one word",
        f"{measure(S2TT, 'decode', one_line, '--model', model)[0]:.1f} s",
    )
    yield "BLEU before tuning, Europarl test", f"{quality(model, TESTS['Europarl test'])[0]:.2f}"
    seconds, _ = measure(
        S2TT, "tune", model, bitexts.EUROPARL / "dev.fr", bitexts.EUROPARL / "dev.en"
    )
    yield "Tuning on Europarl dev", f"{seconds / 60:.1f} min"
    score, rate = quality(model, TESTS["Europarl test"], "--set=threads=1")
    yield "BLEU, Europarl test", f"{score:.2f}"
    yield "Words a second, one core", f"{rate:.0f}"
    yield "BLEU, newstest2013", f"{quality(model, TESTS['newstest2013'])[0]:.2f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pairs", type=int, default=400_000)
    pairs = parser.parse_args().pairs
    print_machine()
    print_table(["French to English", ""], rows(pairs))


if __name__ == "__main__":
    main()
