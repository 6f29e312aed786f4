import io
import json
import re
from dataclasses import replace
from itertools import pairwise

import av
import pytest
from hypothesis import given
from hypothesis import strategies as st

from s2tt import Arc, InputError, read_result
from s2tt._config.schema import OutputSettings
from s2tt._io.subtitles.formats import WRITERS
from s2tt._io.subtitles.writer import Heading
from tests.support.places import ROOT
from tests.support.segments import segment

MARKUP = '<b>gras</b> & {\\an8} --> <img src=x onerror="document.title=1">'
word = st.sampled_from(["le", "de", "navire", "parti,", "port.", "?", "«", "船が出た", "x" * 50])
text = st.lists(word, min_size=1, max_size=40).map(" ".join)
talks = st.lists(st.tuples(st.floats(0, 3), st.floats(0.05, 25), text, text), max_size=5)


def written(format_name, segments, title="talk", **settings):
    file = io.StringIO()
    writer = WRITERS[format_name](file, OutputSettings(**settings), Heading(title, "und", "fr"))
    for each in segments:
        writer.add(each)
    writer.finish()
    return file.getvalue()


def cues(srt):
    def milliseconds(stamp):
        hours, minutes, seconds, rest = map(int, re.split("[:,]", stamp))
        return ((hours * 60 + minutes) * 60 + seconds) * 1000 + rest

    blocks = [block.split("\n") for block in srt.split("\n\n") if block]
    assert [int(block[0]) for block in blocks] == list(range(1, len(blocks) + 1))
    return [(*map(milliseconds, block[1].split(" --> ")), block[2:]) for block in blocks]


@given(talks, st.booleans())
def test_cues_keep_the_rules_and_every_letter(talk, bilingual):
    segments, clock = [], 0.0
    for pause, length, source, translation in talk:
        segments.append(segment(translation, clock + pause, clock + pause + length, source))
        clock += pause + length
    shown = cues(written("srt", segments, bilingual=bilingual))
    for start, end, lines in shown:
        assert 1000 <= end - start <= 7000
        assert 1 <= len(lines) <= 2
        assert all(0 < len(line) <= 42 for line in lines)
    assert all(before[1] <= after[0] for before, after in pairwise(shown))
    letters = "".join(line for _, _, lines in shown for line in lines).replace(" ", "")
    wanted = "".join(s.source.text * bilingual + s.translation.text for s in segments)
    arrange = sorted if bilingual else list
    assert arrange(letters) == arrange(wanted.replace(" ", ""))


def test_breaks_fall_at_clauses():
    long = (
        "Il faisait très froid ce matin, mais la mer était calme et grise, "
        "et nous espérions atteindre la petite île avant la nuit."
    )
    assert [lines for _, _, lines in cues(written("srt", [segment(long, 0, 8)]))] == [
        ["Il faisait très froid ce matin,", "mais la mer était calme et grise,"],
        ["et nous espérions atteindre", "la petite île avant la nuit."],
    ]


def test_quick_replies_share_a_cue_and_do_not_push_the_next_one_late():
    talk = [segment("Oui.", 0, 0.3), segment("Non.", 0.4, 0.7), segment("Bon.", 1.2, 3)]
    assert cues(written("srt", talk)) == [(0, 1000, ["Oui.", "Non."]), (1200, 3000, ["Bon."])]


def test_bilingual_cues_show_the_source_first():
    shown = cues(written("srt", [segment("Bonjour.", source="Hello.")], bilingual=True))
    assert shown == [(0, 3000, ["Hello.", "Bonjour."])]


@pytest.mark.parametrize("format_name", ["srt", "vtt"])
def test_a_player_shows_markup_as_text(tmp_path, format_name):
    path = tmp_path / f"talk.{format_name}"
    path.write_text(written(format_name, [segment("<b>gras</b> & a --> b", 3661, 3663)]), "utf-8")
    with av.open(path) as container:
        (packet,) = (packet for packet in container.demux() if packet.size)
        assert packet.pts * packet.time_base == 3661
        (subtitle,) = packet.decode()
    assert subtitle.dialogue.decode().replace("\u2060", "") == "<b>gras</b> & a --> b"


def test_doubts_can_be_marked_in_cues():
    talk = [segment("Le gros mouton part.", doubtful={"gros", "mouton"})]
    assert "Le <i>gros mouton</i> part." in written("vtt", talk, mark_doubts=True)


def test_text_is_coloured_only_on_a_terminal(monkeypatch):
    talk = [segment("Le [bold]mouton part\x07.", doubtful={"[bold]mouton"})]
    assert written("text", talk) == "Le [bold]mouton part .\n"
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.delenv("NO_COLOR", raising=False)
    assert written("text", talk) == "Le \x1b[4;31m[bold]mouton\x1b[0m part .\n"


def test_the_page_stands_alone_and_shows_markup_as_text(tmp_path, browser):
    talk = [segment("Le mouton part.", doubtful={"mouton"}), segment(MARKUP, 4, 6, number=1)]
    (tmp_path / "talk.html").write_text(written("html", talk, title=MARKUP), "utf-8")
    page, requests = browser.new_page(), []
    page.on("request", lambda request: requests.append(request.url))
    page.goto((tmp_path / "talk.html").as_uri())
    assert page.locator(".translation").all_inner_texts() == ["Le mouton part.", MARKUP]
    assert page.locator("main mark").all_inner_texts() == ["mouton"]
    assert (page.title(), len(requests)) == (MARKUP, 1)


def test_a_result_file_reads_back(tmp_path):
    first = segment(MARKUP, source="ship")
    doubted = replace(first.source.words[0], alternatives=(Arc("sheep", 0.3),))
    talk = [replace(first, source=replace(first.source, words=(doubted,))), segment("船", number=1)]
    (tmp_path / "talk.json").write_text(written("json", talk), "utf-16")
    assert read_result(tmp_path / "talk.json") == talk


def test_a_result_without_speech_is_valid():
    empty = {"version": 1, "source_language": "und", "target_language": "fr", "segments": []}
    assert json.loads(written("json", [])) == empty


def test_a_stored_result_of_version_1_opens():
    first = read_result(ROOT / "tests" / "stored" / "result-1.json")[0]
    assert first.source.text.startswith("The ship left")
    assert first.translation.words[1].word == "navire"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('{"version": 1, "segments": [', "not valid JSON"),
        ("[]", "not a result file"),
        ('{"version": 9, "segments": []}', "version 1, not 9"),
        ('{"version": 1, "segments": [{"id": 4}]}', "segment 4, start: field required"),
    ],
)
def test_a_damaged_result_is_named(tmp_path, content, cause):
    (tmp_path / "bad.json").write_text(content)
    with pytest.raises(InputError, match=f"bad.json: .*{cause}"):
        read_result(tmp_path / "bad.json")
