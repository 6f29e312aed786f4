"""How often a number, name or negation is lost, or text is left out or untranslated.

It translates the true transcripts of `talk-text-en`, now and at an earlier commit. The checks that
count here also steer the decoder, so `--sheet` writes both outputs for a blind reading, and
`--labels` counts what the reader found.
"""

import argparse
import json
import random
import subprocess
from collections import Counter
from pathlib import Path

from benchmarks.corpora import DATA, SCRATCH, read_manifest
from benchmarks.headline import TRANSLATOR, environment_of
from benchmarks.report import git, print_machine, print_table
from s2tt._base.text.words import split_words
from s2tt._lab.evaluation.text_metrics import compare
from s2tt._pipeline.checks.findings import findings
from s2tt._pipeline.checks.pair import Pair
from tests.support.command import S2TT

KINDS = ("number", "name", "negation", "untranslated", "omission")


def rows_of(part: str, language: str) -> list[dict[str, str]]:
    """MCIF and every other WMT video are for tuning."""
    rows = enumerate(read_manifest(DATA / "talk-text-en"))
    tuning = (
        (r, r["corpus"] == "mcif" or (r["corpus"].startswith("wmt") and n % 2)) for n, r in rows
    )
    return [
        row for row, is_tuning in tuning if row[language] and bool(is_tuning) == (part == "tune")
    ]


def translate(sources: list[str], language: str, commit: str, part: str) -> list[dict]:
    """Each commit's output is kept."""
    name = git("rev-parse", "--short", commit).decode().strip()
    path = SCRATCH / "meaning" / f"{name}.{part}.{language}.jsonl"
    if not path.exists():
        flags = ["--from=en", f"--to={language}", f"--model={TRANSLATOR}", "--format=json"]
        text = "".join(f"{source}\n" for source in sources).encode()
        command, env = [*S2TT, "decode", "-", *flags], environment_of(commit)
        output = subprocess.run(command, input=text, env=env, stdout=subprocess.PIPE, check=True)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(output.stdout)
    return [json.loads(line) for line in path.read_bytes().splitlines()]


def checked_kinds(source: str, output: dict, language: str) -> set[str]:
    words, origins = ([word[key] for word in output["words"]] for key in ("word", "origin"))
    return {
        found.kind for found in findings(Pair(split_words(source), words, origins, "en", language))
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--commits", nargs="+", default=["f86a363", "HEAD"])
    parser.add_argument("--part", choices=("report", "tune"), default="report")
    parser.add_argument("--to", default="de")
    parser.add_argument("--sheet", type=Path, help="write the distinct outputs here, shuffled")
    parser.add_argument("--labels", type=Path, help="lines of a sheet's number, a tab and kinds")
    arguments = parser.parse_args()
    rows, to = rows_of(arguments.part, arguments.to), arguments.to
    sources = [row["en"] for row in rows]
    systems = [translate(sources, to, commit, arguments.part) for commit in arguments.commits]
    texts = [[output["text"] for output in system] for system in systems]
    sheet = sorted({pair for own in texts for pair in zip(sources, own, strict=True)})
    random.Random(0).shuffle(sheet)
    if arguments.sheet:
        lines = (f"{number}\t{source}\t{text}\n" for number, (source, text) in enumerate(sheet))
        arguments.sheet.write_text("".join(lines), "utf-8")
    counts = {
        f"{commit}, by the checks": [
            checked_kinds(*pair, to) for pair in zip(sources, own, strict=True)
        ]
        for commit, own in zip(arguments.commits, systems, strict=True)
    }
    if arguments.labels:
        cells = (line.split("\t") for line in arguments.labels.read_text("utf-8").splitlines())
        read = {sheet[int(number)]: set(kinds.split(",")) for number, kinds, *_ in cells}
        for commit, own in zip(arguments.commits, texts, strict=True):
            counts[f"{commit}, by reading"] = [
                read.get(p, set()) for p in zip(sources, own, strict=True)
            ]
    print_machine()
    table = []
    for name, found in counts.items():
        each = Counter(kind for kinds in found for kind in kinds)
        table.append(
            [name, *(each[k] for k in KINDS), sum(bool(f & set(KINDS[:4])) for f in found)]
        )
    print_table([f"{len(rows)} segments", *KINDS, "Any of the first four"], table)
    scores = compare(texts, [[row[to] for row in rows]])
    print_table(
        ["", "chrF"],
        ((c, f"{s['chrF'].value:.2f}") for c, s in zip(arguments.commits, scores, strict=True)),
    )


if __name__ == "__main__":
    main()
