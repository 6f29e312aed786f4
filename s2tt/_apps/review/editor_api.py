"""The requests of the editor's page, each answered with the segment as it then stands."""

from dataclasses import replace
from typing import Any, Literal

from pydantic import Field

from s2tt._apps.review.assistant import EditorModels
from s2tt._apps.review.document import Document
from s2tt._apps.review.edits import Edit
from s2tt._apps.review.retyping import retyped_source, retyped_translation
from s2tt._base.errors import InputError
from s2tt._base.text.words import printable, split_words
from s2tt._io.side_files import LONGEST_LINE
from s2tt._values.segment import USUAL_THRESHOLD, risk_of, threshold_of
from s2tt.interfaces import Options

SLOW = ("rescore", "translate", "alternatives")
"""The requests that wait for a model."""


class EditorRequest(Options):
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
    def __init__(self, document: Document, models: EditorModels, has_sound: bool) -> None:
        self._document, self._models, self._has_sound = document, models, has_sound

    def answer(self, request: EditorRequest) -> dict[str, Any]:
        document, place = self._document, request.place
        threshold = (
            document.settings.doubt_threshold if request.threshold is None else request.threshold
        )
        if request.type == "open":
            segments = [self._view(n, threshold) for n in range(len(document.originals))]
            own = (threshold_of(segment.translation, threshold) for segment in document.originals)
            return {
                "title": document.title,
                "has_sound": self._has_sound,
                "threshold": next(own, USUAL_THRESHOLD),
                "segments": segments,
                "gaps": [gap.to_dict() for gap in document.stored.gaps],
            }
        if place >= len(document.originals):
            raise InputError(f"there is no segment {place}")
        if request.type == "alternatives":
            segment = document.segment(place, threshold)
            return {"alternatives": self._models.alternatives(segment, request.first, request.stop)}
        if request.type in SLOW:
            self._run_models(place, retranslate=request.type == "translate")
        else:
            document.change(place, lambda edit: self._changed(edit, request))
        return {"segment": self._view(place, threshold)}

    def _changed(self, edit: Edit, request: EditorRequest) -> Edit:
        text, original = (
            " ".join(printable(request.text).split()),
            self._document.originals[request.place],
        )
        if len(split_words(text)) > LONGEST_LINE:
            raise InputError(f"a segment may have at most {LONGEST_LINE} words")
        edit = replace(
            edit,
            typing_s=edit.typing_s + request.typing_s,
            thinking_s=edit.thinking_s + request.thinking_s,
        )
        match request.type:
            case "translation":
                translation = retyped_translation(edit.translation, text)
                return replace(edit, translation=translation, is_confirmed=False)
            case "source":
                source = retyped_source(edit.source, text, original.start, original.end)
                return replace(edit, source=source, is_confirmed=False)
            case "confirm":
                return replace(edit, is_confirmed=True)
            case "revert":
                return self._document.reverted(request.place, edit)
        return edit

    def _run_models(self, place: int, retranslate: bool) -> None:
        before, segment = self._document.edit(place), self._document.segment(place, 0)
        if retranslate:
            translation = self._models.translate(segment)
        else:
            translation = self._models.rescore(segment, before.offered)

        def unless_edited_since(edit: Edit) -> Edit:
            if (edit.source, edit.translation.text) != (before.source, before.translation.text):
                return edit
            offered = translation.text if retranslate else edit.offered
            return replace(edit, translation=translation, offered=offered)

        self._document.change(place, unless_edited_since)

    def _view(self, place: int, threshold: float | None) -> dict[str, Any]:
        edit, segment = self._document.edit(place), self._document.segment(place, threshold)
        return segment.to_dict() | {
            "place": place,
            "risk": round(risk_of(segment.translation), 3),
            "languages": [segment.source_language, segment.target_language],
            "is_confirmed": edit.is_confirmed,
            "is_changed": self._document.is_changed(place),
            "is_typed": edit.translation.text != edit.offered,
        }
