"""Rebuilds the lists of words that are written with a capital, from Europarl and Tatoeba."""

import re
from collections import Counter, defaultdict

from benchmarks.corpora import DATA, ROOT
from s2tt._base.text.files import read_lines

CORPORA = {
    "en": ("europarl-en-fr/train.en", "tatoeba/en-fr.en"),
    "fr": ("europarl-en-fr/train.fr", "tatoeba/en-fr.fr"),
    "es": ("tatoeba/en-es.es",),
}
CREDIT = "# Counted in Europarl (Koehn 2005) and Tatoeba (its contributors) by fit_capitals.py."


def spellings(name: str) -> dict[str, Counter]:
    """How each word is written in mid-sentence."""
    seen = defaultdict(Counter)
    for line in read_lines(next(DATA.glob(f"{name}*"))):
        for word in re.findall(r"(?<=[a-zà-ÿ,][ '’])[^\W\d_]+", line):
            seen[word.lower()][word] += 1
    return seen


def main() -> None:
    for language, names in CORPORA.items():
        wanted, refused = {}, set()
        for name in names:
            fewest = 2 if "tatoeba" in name else 8
            for key, counts in spellings(name).items():
                # Each corpus has a veto, or every commission would be the Commission.
                if counts[key] > 0.05 * counts.total():
                    refused.add(key)
                elif counts.total() >= fewest and (len(key) > 2 or (language, key) == ("en", "i")):
                    wanted[key] = counts.most_common(1)[0][0]
        words = sorted(word for key, word in wanted.items() if key not in refused)
        path = ROOT / "s2tt/_base/text/capitals" / f"{language}.txt"
        path.parent.mkdir(exist_ok=True)
        path.write_text("\n".join([CREDIT, *words, ""]), "utf-8")
        print(f"{language}: {len(words)} words")


if __name__ == "__main__":
    main()
