"""The language of a text file, from its commonest words or its name."""

from collections import Counter
from pathlib import Path

from s2tt._base.errors import ConfigurationError
from s2tt._base.text.languages import language_code
from s2tt._base.text.words import bare_text

_FUNCTION_WORDS = {
    "en": "the and you that this with what have is of it are we not he she they it's don't to",
    "fr": "les et vous est pas une nous dans qui pour elle avec je c'est du des au sont ne",
    "de": "der die und ist nicht ich das sie ein wir mit zu den auf eine sind",
    "es": "el los las y es por una con pero está muy qué del yo hay",
    "it": "il che è non di sono per della questo gli ho cosa",
    "pt": "não você uma os com é do em isso são muito",
    "nl": "het een ik niet van dat zijn wat voor",
    "ro": "și şi este nu în să că pe cu sunt",
    "vi": "của và là không có được những tôi một",
}
_LEAST_SHARE = 0.1


def language_of(text: str, path: Path) -> str | None:
    """The language in a name such as `talk.vi.srt`, unless the text is clearly in another."""
    counts = Counter(bare_text(text).split())
    hits = Counter(
        {code: sum(counts[w] for w in words.split()) for code, words in _FUNCTION_WORDS.items()}
    )
    (leader, most), (_, second) = hits.most_common(2)
    is_clear = most > 2 * second and most >= _LEAST_SHARE * counts.total()
    tag = Path(path.name.removesuffix(".gz")).with_suffix("").suffix[1:]
    try:
        named = language_code(tag) if len(tag.partition("-")[0]) == 2 else None
    except ConfigurationError:
        named = None
    return leader if is_clear and (named is None or named in _FUNCTION_WORDS) else named
