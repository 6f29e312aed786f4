"""SRT and VTT as input."""

import json
import re

import pytest

from s2tt import InputError
from s2tt._io.subtitles.cue import Cue
from s2tt._io.subtitles.reading import read_cues
from tests.support.command import assert_one_error, s2tt

SRT = """1
00:00:01,000 --> 00:00:01,400
<i>The ship has left the harbour</i>

2
00:00:01,400 --> 00:00:12,345
and the captain is happy.

3
00:00:12,000 --> 00:00:13,000
- Where is the captain?
- He is here.

4
01:00:00,000 --> 01:00:02,000
♪ ♪
"""


@pytest.mark.parametrize(
    "content",
    [
        "7\r\n00:00:01,500 --> 00:00:03,000 X1:1\r\n{\\an8}<b>A & b</b>\r\n\r\n1 < 2\r\n",
        "0:00:01.5 --> 0:00:03.0\nA & b\n1 < 2\n2\n00:00:04,000 --> 00:00:05,000\n\n",
        "WEBVTT\n\nSTYLE\n::cue { }\n\nintro\n00:01.500 --> 00:03.000 line:0\n"
        "<c.red>A &amp; <00:02.000>b\n1 &lt; 2\n\nNOTE not said\n\nend\n00:04.000 --> 00:05.000\n",
    ],
)
def test_cues_are_read_without_their_markup(tmp_path, content):
    (tmp_path / "a.srt").write_bytes(content.encode("utf-16"))
    assert read_cues(tmp_path / "a.srt") == [Cue(1.5, 3.0, ("A & b", "1 < 2"))]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("Only words.", "no line such as"),
        (SRT[:-20], "line 15: the times are damaged"),
        ("00:00:02,000 --> 00:00:01,000\nA", "ends before it starts"),
        ("00:00:01,000 --> 00:00:02,000\n" + "a " * 2000, "over the limit"),
    ],
    ids=["empty", "prose", "cut", "backwards", "long"],
)
def test_damage_is_named(tmp_path, content, message):
    (tmp_path / "a.srt").write_text(content, "utf-8")
    with pytest.raises(InputError, match=f"a.srt: .*{message}"):
        read_cues(tmp_path / "a.srt")


def test_every_cue_keeps_its_times_also_through_review(tmp_path):
    (tmp_path / "film.srt").write_text(SRT, "utf-8")
    direct = s2tt("translate", "film.srt", "--format=srt", cwd=tmp_path).stdout
    assert re.findall(".* --> .*", direct) == re.findall(".* --> .*", SRT)
    first, second, turns, music = (cue.split("\n")[2:] for cue in direct.strip().split("\n\n"))
    assert ("navire" in first[0], "capitaine" in second[0]) == (True, True)
    assert ([line[:2] for line in turns], music) == (["- ", "- "], ["♪ ♪"])
    s2tt("translate", "film.srt", "--format=json", "--output-dir=.", cwd=tmp_path)
    result = json.loads((tmp_path / "film.fr.json").read_text("utf-8"))
    assert all(0 < word["score"] < 1 for word in result["segments"][0]["translation"]["words"])
    assert s2tt("review", "film.fr.json", "--export=srt", cwd=tmp_path).stdout == direct


def test_an_unknown_language_is_asked_for(tmp_path):
    (tmp_path / "a.srt").write_text("00:00:01,000 --> 00:00:02,000\nHabari yako\n")
    assert_one_error(s2tt("translate", tmp_path / "a.srt"), 2, "a.srt", "--from")
