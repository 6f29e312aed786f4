"""A pronouncing dictionary in the format of CMUdict."""

import hashlib
import re
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from s2tt._base.errors import ConfigurationError, InputError
from s2tt._base.extras import require_package
from s2tt._base.text.files import read_text
from s2tt._base.text.languages import language_name
from s2tt._base.text.words import word_key

Sound = tuple[str, ...]
# What the tokens of a trained model leave of English contractions.
_CLITICS = "'s Z\n's S\n't T\n'd D\n'm M\n'll L\n're R\n've V\n"


class Dictionary:
    def __init__(self, text: str, name: str) -> None:
        self.identity = hashlib.sha256(text.encode()).hexdigest()
        self._sounds: dict[str, list[Sound]] = {}
        for number, line in enumerate(text.split("\n"), start=1):
            if (fields := line.partition(" #")[0].split()) and not line.startswith(";;;"):
                if len(fields) < 2:
                    raise InputError(f"{name}: line {number}: expected a word and its phonemes")
                word = re.sub(r"\(\d+\)$", "", fields[0]).lower()
                self._sounds.setdefault(word, []).append(tuple(fields[1:]))

    def pronounce(self, word: str) -> list[Sound]:
        """Empty for an unknown word."""
        return self._sounds.get(word.lower()) or self._sounds.get(word_key(word), [])


@cache
def load_dictionary(name: str, language: str) -> Dictionary:
    if name:
        return Dictionary(read_text(Path(name).expanduser()), name)
    if language == "en":
        note = "it may need a C compiler; or set phonetics.dictionary"
        require_package("pocketsphinx", "the English pronouncing dictionary", note)
    package = find_spec("pocketsphinx")
    if language != "en" or package is None or package.origin is None:
        raise ConfigurationError(
            f"{language_name(language)} needs a pronouncing dictionary: set phonetics.dictionary"
        )
    path = Path(package.origin).parent / "model" / "en-us" / "cmudict-en-us.dict"
    return Dictionary(_CLITICS + read_text(path), str(path))
