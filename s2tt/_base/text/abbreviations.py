"""Abbreviations by how they bear on a sentence's end, in lower case and without the last dot."""

from functools import cache


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


_LEADING_ANYWHERE = "mr mrs ms dr prof vs e.g i.e cf mme mlle"
_LEADING = {
    "en": "messrs mt gen capt col rev lt sgt cpl maj adm cmdr det insp supt sen gov rep hon pres "
    "fr approx viz incl",
    "fr": "mm mgr st ste env p.ex c.-à-d",
    "de": "hr fr nr st bzw ca z.b d.h u.a z.t v.a u.u vgl ggf evtl inkl zzgl sog bspw dipl ing",
    "es": "sr sra srta sres dra lic ing avda p.ej aprox",
    "pt": "sr sra srta dra",
    "it": "sig dott avv ing",
    "nl": "dhr mevr bijv o.a d.w.z",
    "ro": "dl dna dra nr str",
    "ru": "т.е т.к ул",
}

HOMOGRAPHS = _set("dna mm ms gen col rev sen rep hon det sig ing")
"""Titles that are also words, units or acronyms."""

IN_NAMES = _set("jr sr st inc ltd co corp bros ave blvd rd ft dept univ ph.d ee uu")
"""These may end a sentence, and may as well have more of a name after them."""

TRAILING = _set("etc usw ecc enz a.m p.m al lb lbs oz hrs chr")
"""These follow what they belong to, so a capital after them begins a sentence."""

BEFORE_NUMBERS = _set(
    "no nos nr núm ca fig vol ch chap sec art abs pp pág tel ext apt op est "
    "jan feb mar apr jun jul aug sep sept oct nov dec"
)


@cache
def leading(language: str = "") -> frozenset[str]:
    """Those that have more of their sentence after them. Of every language, if none is given."""
    own = _LEADING.get(language.partition("-")[0], "") if language else " ".join(_LEADING.values())
    return _set(f"{_LEADING_ANYWHERE} {own}")
