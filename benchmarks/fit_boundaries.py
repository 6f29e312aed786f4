"""Rebuilds the small models of where sentences end, from Europarl and Tatoeba."""

import gzip
from collections import Counter

from benchmarks import bitexts
from benchmarks.corpora import DATA, ROOT
from s2tt._base.text.files import read_lines
from s2tt._base.text.words import bare_text
from s2tt.training import Corpus
from s2tt_plugins.lms.kneser_ney import KneserNey, KneserNeyOptions

FOLDER = ROOT / "plugins/s2tt_plugins/segmenters/boundaries"
CREDIT = (
    b"# Counted in Europarl (Koehn 2005) and Tatoeba (its contributors) by fit_boundaries.py.\n"
)
TATOEBA = {"en": ("en-fr.en", "en-es.en"), "fr": ("en-fr.fr",), "es": ("en-es.es",)}
VOCABULARY = 1000


def main() -> None:
    for language, names in TATOEBA.items():
        lines = [line for name in names for line in read_lines(DATA / "tatoeba" / name)]
        lines += bitexts.europarl(language, 400_000)[::20] if language != "es" else []
        sentences = [bare_text(line).split() for line in dict.fromkeys(lines)]
        common = dict(
            Counter(word for words in sentences for word in words).most_common(VOCABULARY)
        )
        corpus = Corpus.from_sentences(
            [w if w in common else "<unk>" for w in s] for s in sentences
        )
        plain = bitexts.write_lines("boundaries.arpa", [])
        KneserNey(KneserNeyOptions(order=3, min_count=8, prune_from=2)).train(corpus, plain)
        packed = gzip.compress(CREDIT + plain.read_bytes(), mtime=0)
        (FOLDER / f"{language}.arpa.gz").write_bytes(packed)
        print(f"{language}: {len(packed) // 1000} kB")


if __name__ == "__main__":
    main()
