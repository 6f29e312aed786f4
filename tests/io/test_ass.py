"""ASS and SSA, in and out."""

import gzip
import pickle

import pysubs2
import pytest

from s2tt import InputError, ScoredWord, Translation
from s2tt._apps.batch.worker import JobSpec, TaskPayload, run_task
from s2tt._apps.listen.log_file import LogFile
from s2tt._base.version import __version__
from s2tt._config.loading import load_config
from s2tt._config.schema import OutputSettings
from s2tt._io.subtitles.markup import Tag
from s2tt._io.subtitles.placing import translated_tags
from s2tt._io.subtitles.reading import read_cues, read_subtitles
from s2tt._io.subtitles.writer import Heading
from s2tt._values.glossary import Glossary
from tests.io.test_subtitles import written
from tests.support.command import s2tt
from tests.support.segments import segment
from tests.support.subtitles import CASES, echoed, texts

HEAD = """[Script Info]
; Typeset by Zoë
Title: Mill
ScriptType: v4.00+
PlayResX: 1920

[V4+ Styles]
Format: Name, Fontsize, Fontname, PrimaryColour, Italic, Alignment
Style: Main,50,Gill Sans,&H0000FFFF&,0,2
Style: Thought,40,Arial,&H00FFFFFF,-1,8

[Events]
Format: Layer, Start, End, Style, Name, MarginL, MarginR, MarginV, Effect, Text
"""
EVENTS = r"""Dialogue: 0,0:00:03.00,0:00:05.00,Main,Ann,0,0,0,,to the {\b1}old{\b0} mill, today.
Comment: 0,0:00:00.00,0:00:09.00,Main,,0,0,0,,Check this, please
Dialogue: 0,0:00:01.00,0:00:03.00,Main,Ann,1,2,3,,{\fad(90,0)}We walk
Dialogue: 1,0:00:02.00,0:00:04.00,Main,,0,0,0,,{\pos(9,9)\bord3}Keep\Nout
Dialogue: 2,0:00:02.00,0:00:04.00,Main,,0,0,0,,{\pos(9,9)}Keep\Nout
Dialogue: 0,0:00:02.00,0:00:04.00,Main,,0,0,0,,{\p1}m 0 0 l 9 9{\p0}
Dialogue: 0,10:00:06.00,10:00:07.00,Thought,,0,0,0,Banner;5,A sheep here.

[Fonts]
fontname: a.ttf
[ABC!]
"""


def script(folder, content=HEAD + EVENTS):
    (folder / "a.ass").write_text(content, "utf-8")
    return folder / "a.ass"


def test_two_cues_are_translated_with_their_styles():
    path = CASES / "ass-subtitles" / "styled.en.ass"
    subtitles = pysubs2.SSAFile.from_string(s2tt("translate", path, "--format=ass").stdout)
    first, second = subtitles
    assert [(e.start, e.end) for e in subtitles] == [(1000, 3000), (4000, 6000)]
    assert (first.text[:5], first.text[-5:]) == (r"{\i1}", r"{\i0}")
    assert ("ferm" in first.text, "demain" in second.text) == (True, True)
    assert subtitles.styles["Default"].fontname == "Arial"


def test_only_the_words_of_a_script_change(tmp_path):
    output, asked = echoed(script(tmp_path), "ass")
    assert output == HEAD + EVENTS
    assert asked == {"We walk to the old mill, today.", "Keep out", "A sheep here."}


def test_other_formats_get_each_text_once_and_in_order(tmp_path):
    shown = ["We walk", "Keep\nout", "to the old mill, today.", "A sheep here."]
    assert texts(echoed(script(tmp_path))[0]) == shown


def test_styles_survive_the_result_file(tmp_path):
    (tmp_path / "a.json").write_text(echoed(script(tmp_path), "json")[0], "utf-8")
    assert s2tt("review", tmp_path / "a.json", "--export=ass").stdout == HEAD + EVENTS


def test_a_worker_returns_the_script(tmp_path):
    spec = JobSpec(__version__, load_config(None, {"from": "en"}), Glossary({}))
    subtitles = read_subtitles(script(tmp_path))
    result = pickle.loads(pickle.dumps(run_task(TaskPayload(spec, "a.ass", subtitles, ["en"]))))
    assert result.script == subtitles.script
    assert result.segments[0].markup.event.name == "Ann"


def test_ssa_converts_both_ways(tmp_path):
    old = echoed(script(tmp_path), "ssa")[0]
    (tmp_path / "b.ssa.gz").write_bytes(gzip.compress(old.encode("utf-16")))
    for text, dialect in ((old, "ssa"), (echoed(tmp_path / "b.ssa.gz", "ass")[0], "ass")):
        subtitles = pysubs2.SSAFile.from_string(text)
        main, thought = subtitles.styles.values()
        assert (subtitles.format, subtitles.info["PlayResX"], len(subtitles)) == (
            dialect,
            "1920",
            7,
        )
        assert (main.fontname, main.primarycolor) == ("Gill Sans", pysubs2.Color(255, 255, 0))
        assert (thought.italic, thought.alignment) == (True, pysubs2.Alignment.TOP_CENTER)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (r"{\an8\k20}Riv{\kf30}er {\K10}song", r"{\an8}River song"),
        (r"Go\hon\nnow{a note}", "Go on now{a note}"),
        (r"{\i1}- Go.{\i0}\N-No.", r"{\i1}- Go.{\i0}\N- No."),
        (r"Say {\i1}no{\i0}.", r"Say {\i1}no.{\i0}"),
        ("".join(rf"{{\fs{n}}}a" for n in range(20)), r"{\fs0}" + "a" * 20),
    ],
)
def test_override_tags(tmp_path, text, expected):
    path = script(tmp_path, f"{HEAD}Dialogue: 0,0:00:01.00,0:00:02.00,Main,,0,0,0,,{text}")
    assert echoed(path, "ass")[0].endswith(f",,{expected}\n")


def test_a_tag_follows_its_word():
    origins = {"Je": 0, "n'ai": 3, "jamais": 2, "dit": 3, "ça": 4}
    translation = Translation("", 1, tuple(ScoredWord(w, 1, n) for w, n in origins.items()))
    tags = Tag(5, "on"), Tag(10, "off", closes=True)
    moved = translated_tags(tags, ["I", "have", "never", "said", "that"], translation)
    assert [tag.place for tag in moved] == [2, 3]


def test_bilingual_cues_and_doubts(tmp_path):
    output = echoed(script(tmp_path), "ass", bilingual=True, mark_doubts=True)[0]
    assert r",,{\fad(90,0)}We walk\NWe walk" in output
    assert r"A sheep here.\NA {\i0}sheep{\i1} here." in output


def test_speech_is_written_with_its_text_as_text(tmp_path):
    talk = [segment(r"Le {gros} mouton C:\Nord", 1, 3, doubtful={"mouton"})]
    output = written("ass", talk, mark_doubts=True)
    assert r"{\i1}mouton{\i0}" in output
    (cue,) = read_cues(script(tmp_path, output))
    assert (cue.start, cue.lines) == (1, (r"Le {gros} mouton C:\Nord",))


def test_a_live_log_is_valid_after_each_segment(tmp_path):
    log = LogFile(tmp_path / "talk.ass", OutputSettings(), Heading("talk", "en", "fr"))
    for count in range(1, 12):
        log.add(segment("Le navire part.", 2 * count, 2 * count + 2))
        assert len(pysubs2.load(tmp_path / "talk.ass")) == count
    log.close()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (HEAD[:90], r"no \[Events\]"),
        (HEAD + EVENTS[:30], "line 14: the event is cut off"),
        (HEAD + EVENTS.replace("0:00:05.00", "soon"), "line 14: expected a time"),
        (HEAD + EVENTS.replace("0:00:05.00", "0:00:02.00"), "ends before it starts"),
        (HEAD + EVENTS.replace("today", "a " * 2000), "over the limit"),
        (HEAD.replace(",50,", ",big,") + EVENTS, "a style is damaged"),
    ],
    ids=["header", "event", "time", "backwards", "long", "style"],
)
def test_damage_is_named(tmp_path, content, message):
    with pytest.raises(InputError, match=f"a.ass: .*{message}"):
        read_cues(script(tmp_path, content))
