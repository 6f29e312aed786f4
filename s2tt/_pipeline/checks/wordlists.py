"""The few words of each language that the checks of meaning need."""


def _sets(**lists: str) -> dict[str, frozenset[str]]:
    return {language: frozenset(words.split()) for language, words in lists.items()}


NEGATIONS = _sets(
    en="not n't never no nobody nothing none neither nor cannot nowhere",
    fr="pas jamais rien aucun aucune nul nulle",
    de="nicht nie niemals kein keine keinen keinem keiner keines nichts niemand weder",
    es="no nunca jamás nada nadie ningún ninguno ninguna tampoco",
    ro="nu niciodată nimic nimeni niciun nicio",
    it="non mai niente nessuno nessuna nulla",
    pt="não nunca jamais nada ninguém nenhum nenhuma",
    nl="niet nooit geen niets niemand",
    vi="không chẳng chưa đừng",
)
"""A sentence with one of these is negative."""

HEDGES = _sets(
    en="without hardly scarcely barely only but until unless lack lacks lacking fail fails failed "
    "little few yet still rather instead seldom rarely wrong whatever less refuse refused stop "
    "non outside",
    fr="ne n' non sans ni personne guère peu seulement seul seule sauf manque faute ignore "
    "ignorent ignorait absence mal",
    de="ohne nein kaum nur erst wenig noch außer keineswegs keinerlei nirgends",
    es="sin ni apenas sólo solo poco falta nunca",
    ro="fără nici n doar numai",
    it="no senza né solo poco",
    pt="sem nem só apenas pouco",
    nl="nee zonder nauwelijks slechts",
    vi="chỉ thiếu vô bất",
)
"""These may stand where the other language has a negation."""

IDIOMS = r"(nicht nur|not only|non seulement|no obstante|no s[oó]lo|.*hésitez? pas|feel free)"
"""Two words that negate nothing, and that another language may put with or without a negation."""

NEGATIVE_AFFIXES = r"(un|in|im|ir|il|dés|des|non|ne|mis)\w{5,}|dis\w{4,}|\w+(less|los)\w*"

COMMON = _sets(
    en="the and with that this which were have would they their there from what when you",
    fr="les avec dans cette qui sont nous vous ils pour mais aussi être leur une",
    de="und der nicht sich auch eine ist mit für werden nach oder aber",
    es="pero para porque también están cuando muy hay esto",
    ro="și este pentru sunt fost prin după acest",
)
"""Words that no translation should copy."""

NOT_NAMES = (
    r"i|i'\w+|mr|mrs|ms|miss|dr|sir|madam|madame|monsieur|mademoiselle|m|mme|god|lord|ok|okay|tv|phd"
    r"|\w+(day|ish|ese|ian|ans?|uary|ber)|french|dutch|greek|swiss|march|april|may|june|july|august"
)
"""English capitals that other languages write small, or not at all."""

CONJUNCTIONS = _sets(
    en="and but or so because which who where when while whereas if although though that then",
    fr="et mais ou donc car parce qui où quand tandis si puis alors lorsque",
    de="und aber oder denn weil dass wenn während obwohl",
    es="y pero o porque que cuando mientras si aunque donde",
    ro="și dar sau pentru care când dacă",
    it="e ma o perché che quando mentre se",
    pt="e mas ou porque que quando enquanto se",
    nl="en maar of want omdat dat als terwijl",
)
"""A clause may begin with one of these."""
