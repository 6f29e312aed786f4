"""The requests of the editor's page, each answered with the segment as it then stands."""

from dataclasses import replace
from typing import Any, Literal

from pydantic import Field

from s2tt._apps.review.assistant import Assistant
from s2tt._apps.review.document import Document
from s2tt._apps.review.edits import Edit
from s2tt._apps.review.retyping import retyped_source, retyped_translation
from s2tt._base.errors import InputError
from s2tt._base.text.words import printable, split_words
from s2tt._io.side_files import LONGEST_LINE
from s2tt.interfaces import Options

SLOW = ("rescore", "translate", "alternatives")
"""The requests that wait for a model."""


class Ask(Options):
    type: Literal[
        "open",
        "time",
        "translation",
        "source",
        "confirm",
        "revert",
        "rescore",
        "translate",
        "alternatives",
    ]
    threshold: float | None = Field(None, ge=0, le=1)
    place: int = Field(0, ge=0)
    text: str = Field("", max_length=10_000)
    first: int = Field(0, ge=0)
    stop: int = Field(0, ge=0)
    typing_s: float = Field(0, ge=0)
    thinking_s: float = Field(0, ge=0)


class EditorApi:
    def __init__(self, document: Document, assistant: Assistant, has_sound: bool) -> None:
        self._document, self._assistant, self._has_sound = document, assistant, has_sound

    def answer(self, ask: Ask) -> dict[str, Any]:
        document, place = self._document, ask.place
        threshold = document.settings.doubt_threshold if ask.threshold is None else ask.threshold
        if ask.type == "open":
            segments = [self._view(n, threshold) for n in range(len(document.originals))]
            facts = {"title": document.title, "has_sound": self._has_sound, "threshold": threshold}
            return facts | {"segments": segments}
        if place >= len(document.originals):
            raise InputError(f"there is no segment {place}")
        if ask.type == "alternatives":
            segment = document.segment(place, threshold)
            return {"alternatives": self._assistant.alternatives(segment, ask.first, ask.stop)}
        if ask.type in SLOW:
            self._ask_the_models(place, is_anew=ask.type == "translate")
        else:
            document.change(place, lambda edit: self._changed(edit, ask))
        return {"segment": self._view(place, threshold)}

    def _changed(self, edit: Edit, ask: Ask) -> Edit:
        text, original = " ".join(printable(ask.text).split()), self._document.originals[ask.place]
        if len(split_words(text)) > LONGEST_LINE:
            raise InputError(f"a segment may have at most {LONGEST_LINE} words")
        edit = replace(
            edit, typing_s=edit.typing_s + ask.typing_s, thinking_s=edit.thinking_s + ask.thinking_s
        )
        match ask.type:
            case "translation":
                translation = retyped_translation(edit.translation, text)
                return replace(edit, translation=translation, is_confirmed=False)
            case "source":
                source = retyped_source(edit.source, text, original.start, original.end)
                return replace(edit, source=source, is_confirmed=False)
            case "confirm":
                return replace(edit, is_confirmed=True)
            case "revert":
                return self._document.reverted(ask.place, edit)
        return edit

    def _ask_the_models(self, place: int, is_anew: bool) -> None:
        before, segment = self._document.edit(place), self._document.segment(place, 0)
        if is_anew:
            translation = self._assistant.translate(segment)
        else:
            translation = self._assistant.rescore(segment, before.offered)

        def unless_overtaken(edit: Edit) -> Edit:
            if (edit.source, edit.translation.text) != (before.source, before.translation.text):
                return edit
            offered = translation.text if is_anew else edit.offered
            return replace(edit, translation=translation, offered=offered)

        self._document.change(place, unless_overtaken)

    def _view(self, place: int, threshold: float) -> dict[str, Any]:
        edit, segment = self._document.edit(place), self._document.segment(place, threshold)
        return segment.to_dict() | {
            "place": place,
            "languages": [segment.source_language, segment.target_language],
            "is_confirmed": edit.is_confirmed,
            "is_changed": self._document.is_changed(place),
            "is_typed": edit.translation.text != edit.offered,
        }
