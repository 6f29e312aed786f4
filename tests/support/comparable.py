"""Invented news in English words and in ciphers of them, whose translations are known."""

import hashlib
import random
from itertools import product

from tests.support.places import HARBOUR

SPOKEN = HARBOUR.with_suffix(".en.txt").read_text().lower().replace(".", "").replace(",", "")
_FILLERS = ("".join(letters) for letters in product("bdkmrt", "aeiou", "lnsp", "ay"))
WORDS = [*dict.fromkeys(SPOKEN.split()), *_FILLERS]
_NAMES = ["".join(parts) for parts in product(("Zor", "Wix", "Quel", "Jov"), "aeiou", "bdgkxz")]


def cipher(word, language="vi"):
    """Names and numbers stay as they are, and nothing else is spelt like its source."""
    if language == "en" or not word.islower():
        return word
    digest = hashlib.sha256(f"{language}{word}".encode()).digest()
    return "".join(
        "cghvxđ"[a % 6] + "àâêôơưéíóú"[b % 10] for a, b in (digest[:2], digest[2:4], digest[4:6])
    )


def written(words, language):
    text = " ".join(cipher(word, language) for word in words)
    return f"{text[0].upper()}{text[1:]}."


def stories(count=60, size=24):
    """Each word has a few usual successors, so that its company tells it from the others."""
    chooser = random.Random(0)
    successors = {word: chooser.sample(WORDS, 4) for word in WORDS}
    for _ in range(count):
        special = [*chooser.sample(_NAMES, 3), *map(str, chooser.sample(range(10, 999), 3))]
        story = []
        for _ in range(size):
            words = [chooser.choice(WORDS)]
            for _ in range(chooser.randint(5, 16)):
                words.append(chooser.choice(successors[words[-1]]))
            words.insert(chooser.randrange(1, len(words)), chooser.choice(special))
            story.append(words)
        yield story


def documents(language, kept=0.75, count=60):
    chooser = random.Random(language)
    thinned = [[s for s in story if chooser.random() < kept] for story in stories(count)]
    chooser.shuffle(thinned)
    return [[written(words, language) for words in story] for story in thinned]


def true_pairs(language="vi"):
    sides = [{s for lines in documents(code) for s in lines} for code in ("en", language)]
    pairs = ((written(s, "en"), written(s, language)) for story in stories() for s in story)
    return {(a, b) for a, b in pairs if a in sides[0] and b in sides[1]}


def write_news(folder, languages=("en", "vi")):
    """Also `words.csv`, a dictionary of every other word."""
    for language in languages:
        (folder / "news" / language).mkdir(parents=True)
        for number, lines in enumerate(documents(language)):
            (folder / f"news/{language}/{language}{number}.txt").write_text(
                "\n".join(lines), "utf-8"
            )
    rows = (f"{word},{cipher(word)}\n" for word in WORDS[::2])
    (folder / "words.csv").write_text("".join(rows), "utf-8-sig")
    return folder
