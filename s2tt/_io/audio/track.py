"""What a file says about each of its audio tracks."""

import re
from dataclasses import dataclass

import av
from av.container import InputContainer
from av.stream import Disposition

from s2tt._base.errors import ConfigurationError
from s2tt._base.text.languages import UNDETERMINED, language_code

_NO_ONE_LANGUAGE = {UNDETERMINED, "mis", "mul", "zxx", "unk"}
_DESCRIPTION = Disposition.visual_impaired | Disposition.descriptions
# British broadcasters tag audio description as a language.
_DESCRIPTION_TAGS = {"nar", "qad"}


@dataclass(frozen=True)
class Track:
    """`number` counts from 1. `role` is empty for a programme's own sound."""

    number: int
    language: str | None
    role: str
    is_default: bool
    is_decodable: bool

    def __str__(self) -> str:
        facts = (self.language or "untagged", self.role, "" if self.is_decodable else "unreadable")
        return f"{self.number} ({', '.join(filter(None, facts))})"


def tracks_of(container: InputContainer) -> list[Track]:
    return [
        Track(
            number,
            _language(stream.language or UNDETERMINED),
            _role(stream),
            bool(stream.disposition & Disposition.default),
            stream.codec_context is not None,
        )
        for number, stream in enumerate(container.streams.audio, 1)
    ]


def _language(tag: str) -> str | None:
    try:
        code = language_code(tag.split(",")[0])
    except ConfigurationError:
        return None
    return None if code in _NO_ONE_LANGUAGE or tag in _DESCRIPTION_TAGS else code


def _role(stream: av.AudioStream) -> str:
    title = " ".join(stream.metadata.get(key, "") for key in ("title", "name", "handler_name"))
    if stream.disposition & Disposition.comment or re.search(r"(?i)[ck]omm?enta", title):
        return "commentary"
    is_description = stream.disposition & _DESCRIPTION or stream.language in _DESCRIPTION_TAGS
    return "audio description" if is_description or re.search(r"(?i)des[ck]rip", title) else ""
