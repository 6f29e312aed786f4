"""A result and the edits made to it. The result itself is never changed."""

import threading
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from s2tt._apps.review.edits import Edit, edits_path, read_edits, write_edits
from s2tt._apps.review.retyping import retyped_source
from s2tt._base.errors import InputError
from s2tt._base.text.languages import UNDETERMINED
from s2tt._base.text.words import join_words
from s2tt._config.schema import OutputSettings
from s2tt._io.post_edits import PostEdit
from s2tt._io.result_file import read_result
from s2tt._io.subtitles.formats import render
from s2tt._io.subtitles.markup import CueSegment
from s2tt._io.subtitles.placing import edited_markup
from s2tt._io.subtitles.writer import Heading
from s2tt._pipeline.scoring.doubts import doubts_of
from s2tt._pipeline.scoring.omissions import with_omission
from s2tt._values.origins import origins_of
from s2tt._values.segment import Doubt, Segment, Translation, threshold_of
from s2tt.interfaces import Decoding

POST_EDITS = "post-edits"


class Document:
    """Segments are addressed by their index in the result, called `place`."""

    def __init__(self, result: Path, settings: OutputSettings) -> None:
        self.title, self.settings = result.name.removesuffix(".json"), settings
        self.stored, self._path = read_result(result), edits_path(result)
        self.originals = self.stored.segments
        self._edits, self._lock = read_edits(self._path), threading.Lock()
        for place, edit in self._edits.items():
            if not 0 <= place < len(self.originals) or edit.was != self._untouched(place).was:
                raise InputError(
                    f"{self._path}: these edits were made to another version of {result.name}; "
                    "move the file away to start afresh"
                )

    def edit(self, place: int) -> Edit:
        return self._edits.get(place) or self._untouched(place)

    def change(self, place: int, how: Callable[[Edit], Edit]) -> None:
        """It is on the disk when this returns. If that fails, the next change saves both."""
        with self._lock:
            self._edits[place] = how(self.edit(place))
            write_edits(self._path, self._edits)

    def reverted(self, place: int, edit: Edit) -> Edit:
        return replace(self._untouched(place), typing_s=edit.typing_s, thinking_s=edit.thinking_s)

    def is_changed(self, place: int) -> bool:
        edit, original = self.edit(place), self.originals[place]
        return (edit.source.text, edit.translation.text) != (original.source.text, edit.was)

    def segment(self, place: int, setting: float | None) -> Segment:
        """As it now stands, with its doubts at this threshold, or else at its own."""
        edit, original = self.edit(place), self.originals[place]
        threshold = threshold_of(edit.translation, setting)
        words, doubts = edit.translation.words, tuple[Doubt, ...]()
        if not edit.is_confirmed:
            source_words = [word.word for word in edit.source.words]
            if any(word.origin is None for word in words):
                origins = origins_of(
                    source_words, Decoding(join_words(word.word for word in words))
                )
                words = tuple(replace(w, origin=n) for w, n in zip(words, origins, strict=False))
            languages = original.source_language, original.target_language
            doubts = doubts_of(edit.source, words, languages, threshold)
            doubts = tuple(_with_alternative(d, edit.translation.doubts) for d in doubts)
        translation = replace(edit.translation, words=words, doubts=doubts, threshold=threshold)
        if threshold and not edit.is_confirmed:
            omissions = (doubt for doubt in edit.translation.doubts if doubt.kind == "omission")
            translation = with_omission(translation, next(omissions, None))
        edited = replace(original, source=edit.source, translation=translation)
        if isinstance(original, CueSegment) and isinstance(edited, CueSegment):
            return replace(edited, markup=edited_markup(original, edited))
        return edited

    def export(self, format_name: str) -> str:
        places = range(len(self.originals))
        if format_name == POST_EDITS:
            reviewed = (n for n in places if self.edit(n).is_confirmed or self.is_changed(n))
            return "".join(self._post_edit(place).to_line() for place in reviewed)
        stored, languages = self.stored, (UNDETERMINED, UNDETERMINED)
        heading = Heading(
            self.title, *languages, stored.keeps_times, stored.audio_track, stored.script
        )
        segments = (s for s in map(self._for_export, places) if s.translation.words)
        return render(format_name, self.settings, heading, segments, stored.gaps, stored.models)

    def _for_export(self, place: int) -> Segment:
        """The segment to export. A confirmed one has scores of 1 and no doubts."""
        segment = self.segment(place, self.settings.doubt_threshold)
        if not segment.source.words:
            source = retyped_source(segment.source, "…", segment.start, segment.end)
            segment = replace(segment, source=source)
        if not self.edit(place).is_confirmed:
            return segment
        words = tuple(replace(word, score=1.0) for word in segment.translation.words)
        return replace(segment, translation=Translation(segment.translation.text, 1.0, words))

    def _post_edit(self, place: int) -> PostEdit:
        edit = self.edit(place)
        return PostEdit(
            version=1,
            segment=self.originals[place],
            source=edit.source.text,
            translation=edit.translation.text,
            typing_s=round(edit.typing_s, 2),
            thinking_s=round(edit.thinking_s, 2),
        )

    def _untouched(self, place: int) -> Edit:
        segment = self.originals[place]
        text = segment.translation.text
        return Edit(was=text, offered=text, source=segment.source, translation=segment.translation)


def _with_alternative(doubt: Doubt, stored: tuple[Doubt, ...]) -> Doubt:
    """Another threshold moves the doubts. Their other readings were translated with the result."""
    overlapping = (d for d in stored if d.first < doubt.stop and d.stop > doubt.first)
    alternative = next((d.alternative for d in overlapping if d.alternative), "")
    return replace(doubt, alternative=alternative) if doubt.kind == "misheard" else doubt
