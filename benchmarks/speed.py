"""Time and memory of the whole command, beside what a user would write instead."""

import argparse
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from itertools import accumulate, cycle, islice, takewhile
from pathlib import Path

from benchmarks import corpora
from benchmarks.report import print_machine, print_table
from s2tt._lab.evaluation.files import read_output
from s2tt._lab.evaluation.text_metrics import compare

S2TT = Path(sys.executable).with_name("s2tt")
TRANSLATE = [S2TT, "translate", "--from=en"]
CASCADE = [sys.executable, "-m", "benchmarks.cascade"]
SMALL = "--whisper=openai/whisper-small"
SYSTEMS = {
    "base": {
        "The cascade": CASCADE,
        "The batched cascade": [*CASCADE, "--batched"],
        "s2tt": [*TRANSLATE, "--recognizer-model=base"],
        "`--preset fast`": [*TRANSLATE, "--preset=fast"],
    },
    "small": {
        "The cascade": [*CASCADE, SMALL],
        "The batched cascade": [*CASCADE, SMALL, "--batched"],
        "s2tt": [*TRANSLATE, "--recognizer-model=small"],
        "`--preset best`": [*TRANSLATE, "--preset=best"],
    },
}
GAP_S = 0.5
SCRATCH = tempfile.TemporaryDirectory()


def measure(*command) -> tuple[float, float]:
    """Seconds, and peak resident megabytes."""
    meter = [sys.executable, Path(__file__).with_name("meter.py")]
    result = subprocess.run([*meter, *command], stdout=subprocess.PIPE)
    if result.returncode:
        raise SystemExit(f"{command[0]} failed")
    seconds, megabytes = map(float, result.stdout.split())
    return seconds, megabytes


def fetch(*settings: str) -> None:
    """So that no download is timed."""
    for setting in settings:
        measure(S2TT, "models", "fetch", f"--set={setting}")


def scratch() -> Path:
    return Path(tempfile.mkdtemp(dir=SCRATCH.name))


def one_file(clips) -> tuple[Path, float]:
    path = scratch() / "long.wav"
    corpora.write_wav(path, corpora.joined(clips, GAP_S))
    return path, corpora.duration(clips) + GAP_S * len(clips)


def side_by_side(paths, seconds, references, arguments) -> None:
    """The output for a joined file is cut into its references by least edit distance."""
    known = SYSTEMS[arguments.size].items()
    systems = {n: c for n, c in known if not any(part in n for part in arguments.without)}
    fetch(f"recognizers.whisper.model={arguments.size}")
    costs, outputs = [], []
    for name, command in systems.items():
        folder = scratch()
        costs.append(measure(*command, *paths, "--output-dir", folder))
        print(f"{name}: {costs[-1][0]:.0f} s", file=sys.stderr)
        files = [folder / f"{path.stem}.fr.txt" for path in paths]
        outputs.append(
            [" ".join(file.read_text("utf-8").split()) for file in files]
            if len(files) > 1
            else read_output(files[0], references, True, False)
        )
    rows = []
    for name, (spent, megabytes), scores in zip(
        systems, costs, compare(outputs, [references]), strict=True
    ):
        chrf = scores["chrF"]
        quality = f"{chrf.value:.2f}" + (f" (p = {chrf.p_value:.2f})" if chrf.p_value else "")
        rates = f"{spent / seconds:.3f}", f"{costs[0][0] / spent:.2f}"
        rows.append([name, *rates, quality, f"{megabytes:.0f}"])
    print_table([f"{seconds / 60:.0f} min", "RTF", "Times as fast", "chrF", "Peak MB"], rows)


def clips(arguments) -> None:
    chosen = corpora.report_clips()[:: arguments.every]
    paths, references = [c.path for c in chosen], [c.reference for c in chosen]
    side_by_side(paths, corpora.duration(chosen), references, arguments)


def joined(arguments) -> None:
    chosen = corpora.report_clips()[:: arguments.every]
    path, seconds = one_file(chosen)
    side_by_side([path], seconds, [clip.reference for clip in chosen], arguments)


def growth(arguments) -> None:
    """Clips come round again, but nothing is remembered from one to the next."""
    chosen, jobs = corpora.report_clips(), {}
    for minutes in (20, 200):
        ends = accumulate(clip.seconds + GAP_S for clip in cycle(chosen))
        count = sum(1 for _ in takewhile(lambda end, m=minutes: end <= 60 * m, ends))
        jobs[f"One file of {minutes} min"] = one_file(list(islice(cycle(chosen), count)))
    shortest = sorted(chosen, key=lambda clip: clip.seconds)[:50]
    for count in (100, 1000):
        folder, taken = scratch(), list(islice(cycle(shortest), count))
        for number, clip in enumerate(taken):
            (folder / f"{number}{clip.path.suffix}").write_bytes(clip.path.read_bytes())
        jobs[f"{count} files"] = folder, corpora.duration(taken)

    def row(name, path, seconds):
        flags = "--preset", arguments.preset, "--format=json", "--output-dir", scratch()
        spent, megabytes = measure(*TRANSLATE, path, *flags, *(f"--set={s}" for s in arguments.set))
        return [name, f"{spent:.0f}", f"{spent / seconds:.3f}", f"{megabytes:.0f}"]

    print_table(["Job", "Seconds", "RTF", "Peak MB"], (row(n, *job) for n, job in jobs.items()))


def stages(arguments) -> None:
    """With one engine thread, so that a call's seconds are a core's."""
    from benchmarks.quality import translate_clips
    from s2tt._pipeline.text_pipeline import TextPipeline
    from s2tt_plugins._ct2.pool import InferencePool

    spent = Counter()

    def timed(work, clock=time.perf_counter):
        def run(*given, **named):
            start, result = clock(), work(*given, **named)
            spent[getattr(work, "func", work).__name__] += clock() - start
            return result

        return run

    alone, batched = InferencePool.run, InferencePool.run_batched
    InferencePool.run = lambda cores, work, *given, **named: alone(
        cores, timed(work), *given, **named
    )
    # A call that runs alone passes through both methods.
    InferencePool.run_batched = lambda cores, kind, work, *given, **named: batched(
        cores, kind, work if type(kind) is object else timed(work), *given, **named
    )
    TextPipeline.score, start = timed(TextPipeline.score, time.thread_time), time.process_time()
    chosen = corpora.report_clips()[:: arguments.every]
    translate_clips(chosen, {"preset": arguments.preset, "threads": 1})
    total = time.process_time() - start
    names = {
        "encode": "Whisper's encoder",
        "_generate": "Whisper's search",
        "align": "Word times and probabilities",
        "_search": "The translator's search",
        "score_batch": "The translator's word probabilities",
        "score": "The estimator",
    }
    rows = [[title, spent[name]] for name, title in names.items()]
    rows.append(["Loading, audio, speech detection, networks", total - spent.total()])
    print_table(["Stage", "Share"], ([title, f"{s / total:.1%}"] for title, s in rows))


def start_up(_) -> None:
    for command in ([S2TT, "--help"], [sys.executable, "-c", ""]):
        print(
            f"{command[-1]!r}: {statistics.median(measure(*command)[0] for _ in range(11)):.3f} s"
        )


def main() -> None:
    parts = {part.__name__: part for part in (clips, joined, growth, stages, start_up)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("--size", choices=SYSTEMS, default="base", help="of Whisper")
    parser.add_argument("--without", nargs="*", default=[], help="rows to leave out")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take each Nth clip")
    parser.add_argument("--preset", default="balanced", help="for growth and stages")
    parser.add_argument("--set", nargs="*", default=[], metavar="KEY=VALUE", help="for growth")
    arguments = parser.parse_args()
    fetch(f"preset={arguments.preset}", *arguments.set)
    print_machine()
    parts[arguments.part](arguments)


if __name__ == "__main__":
    main()
