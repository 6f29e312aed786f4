"""The length of a line and the speed of reading in each language, in display columns."""

from s2tt._base.text.languages import base_language
from s2tt._config.schema import OutputSettings

_DEFAULTS = OutputSettings()
_FULL_WIDTH = ("ja", "ko", "yue", "zh")
# In the script's own characters.
_LINE_LENGTHS = dict.fromkeys(_FULL_WIDTH, 16) | {"th": 35}
_READING_SPEEDS = {"ja": 7.0, "ko": 12.0, "yue": 9.0, "zh": 9.0}


def line_columns(settings: OutputSettings, language: str) -> int:
    length = settings.line_length
    if length == _DEFAULTS.line_length:
        length = _LINE_LENGTHS.get(base_language(language), length)
    return length * _character_columns(language)


def columns_per_second(settings: OutputSettings, language: str) -> float:
    speed = settings.reading_speed
    if speed == _DEFAULTS.reading_speed:
        speed = _READING_SPEEDS.get(base_language(language), speed)
    return speed * _character_columns(language)


def _character_columns(language: str) -> int:
    return 2 if base_language(language) in _FULL_WIDTH else 1
