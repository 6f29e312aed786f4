"""What a reader gets on real talks: quality, marks, speed and live delay. It takes 6 to 12 min."""

import argparse
import io
import os
import shutil
import tarfile
import textwrap
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from benchmarks import corpora
from benchmarks.live_log import Log
from benchmarks.live_session import speak
from benchmarks.report import git, print_machine, print_table
from benchmarks.speed import CASCADE, measure, scratch
from benchmarks.talks import SETS, Talk
from s2tt import Segment, read_result
from s2tt._base.text.words import join_words
from s2tt._config.loading import load_config
from s2tt._lab.evaluation.text_metrics import compare
from s2tt._values.samples import SAMPLE_RATE
from s2tt._values.segment import doubtful_words
from s2tt_plugins.recognizers.whisper.sizes import model_name
from tests.support.command import S2TT
from tests.support.server import running

TRANSLATOR = "google-t5/t5-small"
LIVE_FLAGS = f"--set=decoders.neural.model={TRANSLATOR}", "--recognizer-model=base", "--to=de"
LOGS = corpora.SCRATCH / "live"
Results = list[list[Segment]]
Row = tuple[str, str]


def score(metric: str, texts: Sequence[str], references: Sequence[list[str]]) -> str:
    """Each talk is scored as one text, so that no figure depends on where segments end."""
    if not all(map(all, references)):
        return "no reference"
    wanted = [" ".join(sentences) for sentences in references]
    return f"{compare([texts], [wanted])[0][metric].value:.1f}"


def quality(talks: list[Talk], to: str, heard: Sequence[str], written: Sequence[str]) -> str:
    said = [[sentence.transcript for sentence in talk.sentences] for talk in talks]
    meant = [[sentence.references.get(to, "") for sentence in talk.sentences] for talk in talks]
    return f"{score('WER', heard, said)}, {score('chrF', written, meant)}"


def texts(results: Results) -> list[list[str]]:
    return [
        [" ".join(getattr(segment, side).text for segment in segments) for segments in results]
        for side in ("source", "translation")
    ]


def marks(results: Results) -> list[list[bool]]:
    threshold = load_config().output.doubt_threshold
    return [doubtful_words(s.translation, threshold) for segments in results for s in segments]


def show(talks: list[Talk], results: Results) -> None:
    """Each true sentence, then the segments that end in it. Marked words are in brackets."""
    for talk, segments in zip(talks, results, strict=True):
        print(f"## {talk.name}")
        entries = [(s.start - 0.5, "said ", s.transcript) for s in talk.sentences]
        for segment, marked in zip(segments, marks([segments]), strict=True):
            words = zip(segment.translation.words, marked, strict=True)
            shown = join_words(f"[{w.word}]" if is_marked else w.word for w, is_marked in words)
            entries += [
                (segment.start, "heard", segment.source.text),
                (segment.start, "shown", shown),
            ]
        for time, label, text in sorted(entries, key=lambda entry: entry[0]):
            head = f"\n{max(0, time):5.0f} " if label == "said " else " " * 6
            print(head + textwrap.fill(f"{label}  {text}", 110, subsequent_indent=" " * 13))
        print()


def file_rows(talks: list[Talk], flags: list[str], arguments: argparse.Namespace) -> Iterator[Row]:
    folder, to, seconds = scratch(), arguments.to, 0.0
    paths = [folder / (f"{talk.name}.wav" if talk.seconds else talk.path.name) for talk in talks]
    for talk, path in zip(talks, paths, strict=True):
        samples = talk.samples()
        if talk.seconds:
            corpora.write_wav(path, [samples])
        else:
            shutil.copy(talk.path, path)
        seconds += len(samples) / SAMPLE_RATE
    measure(*S2TT, "models", "fetch", *flags)
    spent, megabytes = measure(
        *S2TT, "translate", *paths, *flags, "--format=json", "--output-dir", folder
    )
    results = [read_result(path.with_suffix(f".{to}.json")) for path in paths]
    if arguments.show:
        show(talks, results)
    yield "Files: WER, chrF", quality(talks, to, *texts(results))
    yield "Words marked", f"{np.mean(np.concatenate(marks(results))):.1%}"
    yield "Real-time factor, peak MB", f"{spent / seconds:.3f}, {megabytes:.0f}"
    if "cascade" in arguments.parts:
        settings = load_config(None, dict(setting.split("=", 1) for setting in arguments.set))
        whisper = f"--whisper={model_name(settings.options_of('recognizer', 'whisper').model)}"
        with _without("PYTHONPATH", "PYTHONSAFEPATH"):
            baseline, _ = measure(*CASCADE, *paths, whisper, f"--to={to}", "--output-dir", folder)
        sides = (
            [p.with_suffix(f".{code}.txt").read_text("utf-8") for p in paths] for code in ("en", to)
        )
        yield "The cascade with the same models: WER, chrF", quality(talks, to, *sides)
        yield "Times as fast as the cascade", f"{baseline / spent:.2f}"


def record(talks: list[Talk], flags: Sequence[str], to: str, folder: Path) -> None:
    with running(*flags) as server:
        for talk in talks:
            speak(server.url, talk.samples(), target=to).save(folder / f"{talk.name}.jsonl")


def logs_in(folder: Path, talks: list[Talk]) -> list[Log]:
    return [Log.load(folder / f"{talk.name}.jsonl") for talk in talks]


def delays(logs: list[Log], talks: list[Talk]) -> tuple[list[float], list[float]]:
    """Those of the words, and those of the true sentences' finals."""
    pairs = zip(logs, talks, strict=True)
    finals = [delay for log, talk in pairs for delay in log.sentence_delays(talk.sentences)]
    return [delay for log in logs for delay in log.word_delays()], finals


def live_rows(talks: list[Talk], flags: list[str], arguments: argparse.Namespace) -> Iterator[Row]:
    if "live" in arguments.parts:
        record(talks, flags, arguments.to, arguments.logs)
    logs = logs_in(arguments.logs, talks)
    results = [[segment for _, segment in log.finals] for log in logs]
    if arguments.show:
        show(talks, results)
    words, finals = delays(logs, talks)
    erased, total = np.sum([log.erasure() for log in logs], axis=0)
    yield "Live: WER, chrF", quality(talks, arguments.to, *texts(results))
    yield "A translated word is shown for good, mean", f"{np.mean(words):.1f} s"
    median, high = np.percentile(finals, [50, 95])
    yield "Final after the true sentence: median, 95th percentile", f"{median:.1f} s, {high:.1f} s"
    yield "Normalised erasure", f"{erased / total:.2f}"
    yield "Audio skipped", f"{sum(log.dropped_s for log in logs):.0f} s"


@contextmanager
def _without(*names: str) -> Iterator[None]:
    kept = {name: os.environ.pop(name) for name in names if name in os.environ}
    try:
        yield
    finally:
        os.environ.update(kept)


def environment_of(commit: str) -> dict[str, str]:
    """The variables under which `python -m s2tt` runs that commit's code, with default settings."""
    folder = scratch()
    with tarfile.open(fileobj=io.BytesIO(git("archive", commit, "s2tt", "plugins"))) as archive:
        archive.extractall(folder, filter="data")
    (folder / "config.toml").touch()
    path = f"{folder}{os.pathsep}{folder / 'plugins'}"
    own = {"PYTHONPATH": path, "PYTHONSAFEPATH": "1", "S2TT_CONFIG": str(folder / "config.toml")}
    return {**os.environ, **own}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parts = ("files", "cascade", "live", "logs")
    parser.add_argument(
        "--parts",
        nargs="+",
        choices=parts,
        default=parts[:3],
        help="`logs` scores the last live run again",
    )
    parser.add_argument("--speech", choices=SETS, default="talks")
    parser.add_argument("--to", default="de")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    parser.add_argument("--commit", help="measure this commit, such as a release")
    parser.add_argument("--logs", type=Path, default=LOGS, help="the folder of live logs")
    parser.add_argument("--show", action="store_true", help="print the subtitles beside the truth")
    arguments = parser.parse_args()
    (empty := scratch() / "config.toml").touch()
    os.environ["S2TT_CONFIG"] = str(empty)
    if arguments.commit:
        os.environ.update(environment_of(arguments.commit))
    settings = [f"decoders.neural.model={TRANSLATOR}", *arguments.set]
    flags = ["--from=en", f"--to={arguments.to}", *(f"--set={setting}" for setting in settings)]
    talks, rows = SETS[arguments.speech](), []
    if {"files", "cascade"} & set(arguments.parts):
        rows += file_rows(talks, flags, arguments)
    if {"live", "logs"} & set(arguments.parts):
        rows += live_rows(talks, flags, arguments)
    print_machine(settings, arguments.commit)
    print_table([f"`{arguments.speech}`, into {arguments.to}", ""], rows)


if __name__ == "__main__":
    main()
