"""Rolling captions, speakers' turns and sentence ends in subtitle input."""

import json

import pytest

from s2tt._apps.review.assistant import EditorModels
from s2tt._apps.review.document import Document
from s2tt._apps.review.editor_api import EditorApi, EditorRequest
from s2tt._config.loading import load_config
from s2tt._config.schema import OutputSettings
from s2tt._io.subtitles.reading import read_cues
from tests.support.command import s2tt
from tests.support.subtitles import CASES, echoed, texts, write_srt

GARDEN = [
    "good morning and welcome to the garden",
    "today we will plant some young trees",
    "first you need to dig a deep hole",
    "then you add water and wait",
]


def timed(path):
    return [(cue.start, cue.end, *cue.lines) for cue in read_cues(path)]


def test_each_line_of_youtube_captions_is_translated_once_and_alone():
    path = CASES / "rolling-captions" / "rolling.en.vtt"
    assert timed(path) == [(0.5 + 3 * n, 3.5 + 3 * n, line) for n, line in enumerate(GARDEN)]
    assert echoed(path)[1] == set(GARDEN)


@pytest.mark.parametrize(
    ("cues", "expected"),
    [
        (
            [(0, 2, " \na b"), (2, 2.01, "a b\n "), (2.01, 4, "a b\na b"), (4, 4.01, "a b")],
            [(0, 2.01, "a b"), (2.01, 4.01, "a b")],
        ),
        (
            ["a", "a\nb", "a\nb\nc", "b\nc\nd", (11, 12, "c\nd\ne")],
            [(0, 2, "a"), (2, 4, "b"), (4, 6, "c"), (6, 8, "d"), (11, 12, "e")],
        ),
        (
            ["a\nb", "b\nb", "b\nb", "b\nc"],
            [(0, 2, "a", "b"), (2, 4, "b"), (4, 6, "b"), (6, 8, "c")],
        ),
        (
            ["we", "we go", "we go on", "we go on\nto", "we go on\nto town", "to town\nnow"],
            [(0, 6, "we go on"), (6, 10, "to town"), (10, 12, "now")],
        ),
    ],
    ids=["youtube", "three lines", "said thrice", "word by word"],
)
def test_rolling_captions(tmp_path, cues, expected):
    assert timed(write_srt(tmp_path, *cues)) == expected


@pytest.mark.parametrize(
    "cues",
    [
        ["Row your boat", "Row your boat", "Row your boat", "Go."],
        ["Who is it?\nOpen up!", "Open up!\nNow!", "Wait.", "No", "Nothing", "Go."],
    ],
)
def test_a_line_said_twice_stays_twice(tmp_path, cues):
    assert ["\n".join(cue.lines) for cue in read_cues(write_srt(tmp_path, *cues))] == cues


def test_unpunctuated_lines_join_only_after_a_word_that_leads_on(tmp_path):
    path = write_srt(tmp_path, "we walk to the", "old mill", "it is shut", "word " * 50)
    asked = echoed(path)[1]
    assert {"we walk to the old mill", "it is shut"} < asked
    assert max(len(sentence.split()) for sentence in asked) <= 22


def test_speakers_get_a_line_each():
    output, asked = echoed(CASES / "speaker-turns" / "turns.en.srt")
    assert texts(output) == [
        "Are you coming?\n- Not today.",
        "- How many?\n- 12.",
        "ANNA: Close the door.\nBEN: It is closed.",
        ">> Welcome back to the show.\n>> Thank you for having me.",
    ]
    assert {"Not today.", "Close the door.", "Welcome back to the show."} < asked


@pytest.mark.parametrize(
    ("cue", "shown", "asked"),
    [
        ("- Hi. - Hello.", "- Hi.\n- Hello.", ["Hi.", "Hello."]),
        ("How many?\n-12.", "How many?\n-12.", ["How many?"]),
        ("It fell to\n-12 at night.", "It fell to -12 at night.", ["It fell to -12 at night."]),
        ("- It is - I think - shut.", None, ["It is - I think - shut."]),
        (
            "Tom\n- the tall one - left.",
            "Tom - the tall one - left.",
            ["Tom - the tall one - left."],
        ),
        ("– MAN 2 (V.O.): Go.\n– Why?", None, ["Go.", "Why?"]),
        ("Anna: Go.\nBen: Why?", None, ["Go.", "Why?"]),
        ("ANNA:\nGo home.", "ANNA: Go home.", ["Go home."]),
        ("I TOLD YOU: GO HOME.", None, ["I TOLD YOU: GO HOME."]),
        ("yes it is >> thank you", "yes it is\n>> thank you", ["yes it is", "thank you"]),
        ("♪ Row on ♪\n♪Sail\nhome♪", "♪ Row on ♪\n♪ Sail home ♪", ["Row on", "Sail home"]),
        ("[door slams]\nWho is it?", None, ["[door slams]", "Who is it?"]),
    ],
)
def test_turns(tmp_path, cue, shown, asked):
    output, sentences = echoed(write_srt(tmp_path, cue))
    assert (texts(output), sentences) == ([shown or cue], set(asked))


def test_voices_are_turns(tmp_path):
    path = tmp_path / "a.vtt"
    cues = "00:01.000 --> 00:02.000\n<v Ann>we go</v> <v.loud B &amp; C>to the\n\n"
    path.write_text(f"WEBVTT\n\n{cues}00:02.000 --> 00:03.000\n<v Ann>mill\n")
    output, asked = echoed(path, "vtt")
    assert texts(output)[0] == "<v Ann>we go</v>\n<v B &amp; C>to the</v>"
    assert "to the" in asked
    assert r"Ann / B & C,0,0,0,,we go\Nto the" in echoed(path, "ass")[0]


def test_each_sentence_is_translated_once():
    assert echoed(CASES / "sentence-ends" / "ends.en.srt")[1] == {
        "We found her DNA.",
        "Call the police.",
        "i am tired.",
        "i want to go to bed.",
        "do not wake me.",
        "Sam Hill Jr. Day is in March.",
    }


def test_sentences_run_over_cues(tmp_path):
    cues = "Part one", "We met Dr.", "Lee in the U.S.", "He said no.", "5 of us left."
    whole = {"Part one", "We met Dr. Lee in the U.S.", "He said no.", "5 of us left."}
    assert echoed(write_srt(tmp_path, *cues))[1] == whole


@pytest.mark.parametrize(
    "content",
    [
        "WEBVTT\n10:45:30\n\nNOTE\n10:45:30\n\n10:45:30\n00:01.000 --> 00:02.000\n10:45:30\n",
        "WEBVTT\n\n00:01.000 --> 00:02.000\n \n10:45:30\n\nNOTE a\n10:45:30 -> 11:00:00\n",
        "1\n00:00:01,000 --> 00:00:02,000\n10:45:30\n",
    ],
)
def test_a_time_of_day_is_no_timing(tmp_path, content):
    (tmp_path / "a.vtt").write_text(content)
    assert timed(tmp_path / "a.vtt") == [(1, 2, "10:45:30")]


def test_turns_survive_edits(tmp_path):
    flags = "--from=en", "--to=en", "--format=json", f"--output-dir={tmp_path}"
    s2tt("translate", CASES / "speaker-turns" / "turns.en.srt", *flags)
    result = tmp_path / "turns.en.en.json"
    assert json.loads(result.read_text())["segments"][0]["markup"]["turns"][0]["place"] == 3
    document = Document(result, OutputSettings())
    api = EditorApi(document, EditorModels(load_config(None, {})), has_sound=False)
    api.answer(EditorRequest(type="translation", place=0, text="Coming? - No - not at all."))
    api.answer(EditorRequest(type="source", place=2, text="ANNA: Go. BEN: It is shut now."))
    api.answer(EditorRequest(type="translate", place=2))
    edited = texts(document.export("vtt"))[::2]
    assert edited == ["Coming?\n- No - not at all.", "ANNA: Go.\nBEN: It is shut now."]
