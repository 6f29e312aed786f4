"""How each family of models is told which languages to translate between."""

import re
from collections.abc import Set
from dataclasses import dataclass

from s2tt import ConfigurationError
from s2tt.toolkit import base_language, language_name, three_letter_code

_NLLB_TAG = re.compile(r"[a-z]{3}_[A-Z][a-z]{3}")
# NLLB names one member of each macro-language, and a script where there are several.
_NLLB_NAMES = {
    "ar": "arb_Arab", "az": "azj", "et": "est", "fa": "pes", "ku": "kmr", "lv": "lvs",
    "mg": "plt", "mn": "khk", "ms": "zsm", "ne": "npi", "no": "nob", "om": "gaz", "or": "ory",
    "ps": "pbt", "qu": "quy", "sq": "als", "sw": "swh", "uz": "uzn", "yi": "ydd", "zh": "zho_Hans",
    "zh-Hant": "zho_Hant", "fil": "tgl", "ay": "ayr", "ff": "fuv", "kr": "knc_Latn",
}  # fmt: skip
_MARIAN_NAMES = {
    "zh": "cmn_Hans zh_CN", "zh-Hant": "cmn_Hant zh_TW zh_tw", "pt-BR": "pob pt_BR pt_br",
    "sr": "srp_Cyrl", "sr-Latn": "srp_Latn", "no": "nob nb", "ms": "zsm_Latn zlm_Latn",
    "fa": "pes", "sw": "swh", "pa": "pan_Guru", "fil": "tgl_Latn tl",
}  # fmt: skip


@dataclass(frozen=True)
class LanguageTags:
    """What surrounds a sentence: text before it, tokens before it, tokens forced on the output."""

    instruction: str = ""
    source_tags: tuple[str, ...] = ()
    target_tags: tuple[str, ...] = ()


def language_tags_for(
    name: str, vocabulary: Set[str], source: str, target: str, token: str | None = None
) -> LanguageTags:
    """Infer the model's family from its vocabulary, as a CTranslate2 folder does not state it.

    A Marian model's target `token`, or its having none, may be known from the catalogue.
    """

    def tag(language: str, candidates: list[str]) -> tuple[str]:
        for candidate in candidates:
            if candidate in vocabulary:
                return (candidate,)
        raise ConfigurationError(f"the model {name} does not know {language_name(language)}")

    def nllb(language: str) -> tuple[str]:
        stem = _NLLB_NAMES.get(language, three_letter_code(language))
        tags = (own for own in vocabulary if own.startswith(stem))
        return tag(language, sorted(filter(_NLLB_TAG.fullmatch, tags)))

    if "eng_Latn" in vocabulary:
        return LanguageTags(source_tags=nllb(source), target_tags=nllb(target))
    if "__en__" in vocabulary:
        source_tags, target_tags = (
            tag(code, [f"__{base_language(code).replace('fil', 'tl')}__"])
            for code in (source, target)
        )
        return LanguageTags(source_tags=source_tags, target_tags=target_tags)
    if "<extra_id_0>" in vocabulary or "▁<extra_id_0>" in vocabulary:
        return LanguageTags(
            f"translate {language_name(source)} to {language_name(base_language(target))}: "
        )
    if token is not None:
        return LanguageTags(source_tags=tag(target, [token]) if token else ())
    if marks := sorted(own for own in vocabulary if own.startswith(">>") and own.endswith("<<")):
        base, long = base_language(target), three_letter_code(target)
        variant = _MARIAN_NAMES.get(target, "").split() if target != base else []
        codes = (*variant, base, long, *_MARIAN_NAMES.get(base, "").split())
        in_any_script = [own for own in marks if own.startswith(f">>{long}_")]
        return LanguageTags(source_tags=tag(target, [*(f">>{c}<<" for c in codes), *in_any_script]))
    return LanguageTags()
