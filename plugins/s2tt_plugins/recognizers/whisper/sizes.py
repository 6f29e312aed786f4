"""Which Whisper model a setting means."""

import re
from pathlib import Path

from s2tt.interfaces import ModelUse

AUTOMATIC, NONE = "auto", "none"
TINY, BASE, SMALL = (f"openai/whisper-{size}" for size in ("tiny", "base", "small"))
_CODES = """
af am ar as az ba be bg bn bo br bs ca cs cy da de el en es et eu fa fi fo fr gl gu ha haw he hi
hr ht hu hy id is it ja jv ka kk km kn ko la lb ln lo lt lv mg mi mk ml mn mr ms mt my ne nl nn
no oc pa pl ps pt ro ru sa sd si sk sl sn so sq sr su sv sw ta te tg th tk tl tr tt uk ur uz vi
yi yo zh
"""
LANGUAGES = frozenset(_CODES.split())
_SIZES_MB = {TINY: 150, BASE: 290, SMALL: 970}
_SHORT_NAME = re.compile(r"(tiny|base|small|medium)(\.en)?|large-v[23]|large-v3-turbo")
_ALIASES = {"large": "large-v3", "turbo": "large-v3-turbo"}
# A live partial encodes 10 s and searches. It keeps up if the encoder takes no longer than this.
_LONGEST_ENCODING_S = 0.6
_SMALL_AGAINST_BASE = 3.5


def model_name(setting: str) -> str:
    """`small` is OpenAI's model of that size, unless there is such a folder."""
    if setting == AUTOMATIC:
        return SMALL
    if Path(setting).expanduser().exists():
        return setting
    size = _ALIASES.get(setting, setting)
    if re.fullmatch(r"distil-(small\.en|medium\.en|large-v[23](\.5)?)", size):
        return f"distil-whisper/{size}"
    if size == "large-v1":
        return "openai/whisper-large"
    return f"openai/whisper-{size}" if _SHORT_NAME.fullmatch(size) else setting


def live_model(base_encoding_s: float) -> str:
    """The largest that keeps up, given the time that whisper-base takes to encode 10 s."""
    if base_encoding_s * _SMALL_AGAINST_BASE <= _LONGEST_ENCODING_S:
        return SMALL
    return BASE if base_encoding_s <= 1.5 * _LONGEST_ENCODING_S else TINY


def translates(name: str) -> bool:
    """English-only, distilled and turbo models were not trained to translate."""
    return not re.search(r"\.en\b|distil|turbo", Path(name).name)


def model_use(name: str, purpose: str = "speech recognition") -> ModelUse:
    return ModelUse(
        name, purpose, licence="Apache-2.0" * (name in _SIZES_MB), size_mb=_SIZES_MB.get(name, 0)
    )


def second_setting(first: str, second: str) -> str:
    """Empty for no second opinion. Unasked, only whisper-small gets one."""
    return "" if second == NONE or (second == AUTOMATIC and model_name(first) != SMALL) else second


def model_uses(first: str, second: str) -> list[ModelUse]:
    uses = [model_use(model_name(first))]
    if first == AUTOMATIC:
        uses.append(model_use(BASE, "live speech recognition"))
    if second := second_setting(first, second):
        uses.append(
            model_use(TINY if second == AUTOMATIC else model_name(second), "second opinion")
        )
    return uses
