"""The commands of docs/tutorial.md, as they stand there."""

import re
import shlex
import shutil

from s2tt.client import Speaker, Update
from tests.support.command import s2tt
from tests.support.comparable import cipher, write_news
from tests.support.places import HARBOUR, ROOT
from tests.support.server import pcm, running


def test_two_folders_become_live_subtitles(tmp_path, monkeypatch):
    monkeypatch.chdir(write_news(tmp_path))
    shutil.copy(HARBOUR, "talk.flac")
    page = (ROOT / "docs/tutorial.md").read_text("utf-8")
    *steps, (last, *flags) = map(shlex.split, re.findall(r"^s2tt (.*)", page, re.MULTILINE))
    for step in steps:
        result = s2tt(*step)
        assert result.returncode == 0, result.stderr
    assert cipher("weather") in (tmp_path / "subtitles/talk.vi.srt").read_text("utf-8")
    assert last == "serve"
    with running(*flags) as server, Speaker(server.url, sample_rate=16000) as speaker:
        speaker.send(pcm(HARBOUR))
        speaker.end()
        finals = [e.segment for e in speaker if isinstance(e, Update) and e.is_final]
    subtitles = " ".join(segment.translation.text for segment in finals)
    assert all(cipher(word) in subtitles for word in ("ship", "weather", "island"))
