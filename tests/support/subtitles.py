"""Subtitle files through a translator that changes nothing, and keeps what it was asked."""

import io

from s2tt import ScoredWord, Translation
from s2tt._config.loading import load_config
from s2tt._config.schema import OutputSettings
from s2tt._io.subtitles.cue_files import timestamp
from s2tt._io.subtitles.formats import WRITERS
from s2tt._io.subtitles.reading import read_subtitles
from s2tt._io.subtitles.writer import Heading
from s2tt._modes.subtitles import translate_cues
from tests.support.places import ROOT

CASES = ROOT / "tests" / "cases"


class EchoPipeline:
    def __init__(self, language):
        self.config, self.asked = load_config(None, {"from": language}), []

    def prepare(self, source, target):
        pass

    def translate(self, request):
        best = request.network.best
        self.asked.append(best.text)
        words = (ScoredWord(w, 0.1 if w == "sheep" else 0.9, n) for n, w in enumerate(best.words))
        return Translation(best.text, 0.9, tuple(words))


def echoed(path, format_name="srt", language="en", **settings):
    """The output, and the set of sentences that the translator was given."""
    subtitles, pipeline, file = read_subtitles(path), EchoPipeline(language), io.StringIO()
    heading = Heading(path.name, language, "fr", keeps_times=True, script=subtitles.script)
    writer = WRITERS[format_name](file, OutputSettings(**settings), heading)
    for segment in translate_cues(pipeline, subtitles.cues, path.name, ["fr"]):
        writer.add(segment)
    writer.finish()
    return file.getvalue(), set(pipeline.asked)


def write_srt(folder, *cues):
    """A cue is a text, which lasts 2 s from the end of the last, or (start, end, text)."""
    blocks, end = [], 0
    for number, cue in enumerate(cues, 1):
        start, end, text = (end, end + 2, cue) if isinstance(cue, str) else cue
        times = (timestamp(round(1000 * seconds), ",") for seconds in (start, end))
        blocks.append(f"{number}\n{' --> '.join(times)}\n{text}\n\n")
    (folder / "made.srt").write_text("".join(blocks), "utf-8")
    return folder / "made.srt"


def texts(srt):
    return [block.split("\n", 2)[2] for block in srt.strip().split("\n\n") if "-->" in block]
