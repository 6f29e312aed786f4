"""The HTML output and the editor show where nothing was translated."""

import io

from s2tt._apps.review.document import Document
from s2tt._config.schema import OutputSettings
from s2tt._io.subtitles.formats import WRITERS
from s2tt._io.subtitles.writer import Heading
from s2tt._values.gap import DAMAGED, UNRECOGNIZED, Gap
from tests.support.editor import editing
from tests.support.segments import segment

GAPS = Gap(3.5, 61.25, DAMAGED, "the <file> is damaged"), Gap(70, 72, UNRECOGNIZED, "no words")
NOTES = [
    "Nothing from 00:03.5 to 01:01.2: the <file> is damaged",
    "Nothing from 01:10.0 to 01:12.0: no words",
]


def result(folder, *segments):
    file = io.StringIO()
    writer = WRITERS["json"](file, OutputSettings(), Heading("talk", "en", "fr"))
    for gap in GAPS:
        writer.add_gap(gap)
    for each in segments:
        writer.add(each)
    writer.finish()
    (folder / "talk.json").write_text(file.getvalue(), "utf-8")
    return folder / "talk.json"


def test_gaps_stand_at_their_places(tmp_path, browser):
    path = result(tmp_path, segment("Un."), segment("Deux.", 62, 64, number=1))
    with editing(path, browser) as (page, _):
        classes = page.locator("#segments > *").evaluate_all("all => all.map(e => e.className)")
        assert classes == ["segment", "gap", "segment", "gap"]
        assert page.locator(".gap").all_inner_texts() == NOTES
    page = browser.new_page()
    page.set_content(Document(path, OutputSettings()).export("html"))
    shown = page.locator(".translation, .gap p").all_inner_texts()
    assert shown == ["Un.", NOTES[0], "Deux.", NOTES[1]]


def test_a_page_of_gaps_does_not_deny_the_speech(tmp_path):
    page = Document(result(tmp_path), OutputSettings()).export("html")
    assert ("No speech" in page, page.count("Nothing from")) == (False, 2)
