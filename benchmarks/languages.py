"""Other languages than English: recognition, translation into English, and a pivot.

The hub is not asked for any text model: each run names those that it uses. With none named for
its language, a recording is translated by Whisper.
"""

import argparse
import os
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from benchmarks.corpora import DATA, read_manifest
from benchmarks.headline import TRANSLATOR, environment_of
from benchmarks.report import print_machine, print_table
from benchmarks.speed import measure, scratch
from s2tt import read_result
from s2tt._base.models.store import ModelStore
from s2tt._base.text.languages import language_name
from s2tt._base.text.words import bare_text, join_words
from s2tt._config.loading import load_config
from s2tt._lab.evaluation.text_metrics import compare
from tests.support.command import S2TT
from tests.support.models import FLAN
from tests.support.web import closed_port_url

_BY_CHARACTER = ("ja", "th", "zh")
Rows = list[dict[str, str]]


def by_language(name: str, wanted: argparse.Namespace) -> dict[str, Rows]:
    """With `--most`, clips are taken at even steps."""
    groups, most = defaultdict(list), wanted.most
    for row in read_manifest(DATA / name):
        groups[row["lang"]].append(row | {"audio": str(DATA / name / row["audio"])})
    return {
        code: rows[:: max(1, len(rows) // (most or len(rows)))][:most]
        for code, rows in sorted(groups.items())
        if not wanted.only or code in wanted.only
    }


def run(rows: Rows, target: str, flags: list[str]) -> tuple[list[str], list[str]]:
    """What was heard, and what was shown."""
    folder, paths = scratch(), [Path(row["audio"]) for row in rows]
    pair = f"--from={rows[0]['lang']}", f"--to={target}"
    measure(*S2TT, "translate", *paths, *pair, *flags, "--format=json", "--output-dir", folder)
    results = [read_result(folder / f"{path.stem}.{target}.json") for path in paths]
    heard = [join_words(w.word for s in own for w in s.source.words) for own in results]
    return heard, [" ".join(segment.translation.text for segment in own) for own in results]


def error_rate(heard: list[str], rows: Rows) -> str:
    code = rows[0]["lang"]
    sides = [heard, [row.get("transcript") or row[code] for row in rows]]
    if code in _BY_CHARACTER:
        sides = [[" ".join(bare_text(text).replace(" ", "")) for text in side] for side in sides]
    rate = compare(sides[:1], sides[1:], verbatim=code in _BY_CHARACTER)[0]["WER"]
    return f"{rate.value:.0f} ± {rate.margin:.0f}" + " (characters)" * (code in _BY_CHARACTER)


def translation_row(
    name: str, rows: Rows, target: str, route: str, flags: list[str], show: bool
) -> list[str]:
    heard, shown = run(rows, target, flags)
    if show:
        for row, source, text in zip(rows, heard, shown, strict=True):
            print(f"  meant {row[target]}\n  heard {source}\n  shown {text}\n")
    chrf = compare([shown], [[row[target] for row in rows]])[0]["chrF"]
    pair, score = f"{rows[0]['lang']}-{target}", f"{chrf.value:.1f} ± {chrf.margin:.1f}"
    return [f"`{name}`", pair, str(len(rows)), route, error_rate(heard, rows), score]


def translation_rows(
    sets: list[str], arguments: argparse.Namespace, flags: list[str]
) -> Iterator[list[str]]:
    show = arguments.show
    for name in sets:
        for code, rows in by_language(name, arguments).items():
            if code != "en":
                yield translation_row(name, rows, "en", "Whisper", [*flags, *_only({})], show)
            if code in ("fr", "es"):
                own = _only({f"{code}-en": FLAN})
                yield translation_row(name, rows, "en", "flan-t5-base", [*flags, *own], show)
            if (name, code) == ("fleurs", "de"):
                own = _only({"en-fr": TRANSLATOR})
                yield translation_row(name, rows, "fr", "Whisper, t5-small", [*flags, *own], show)


def _only(models: dict[str, str]) -> list[str]:
    """A store that has Whisper and these models, and no other."""
    store, own = ModelStore(load_config().cache_path), ModelStore(folder := scratch())
    own.root.mkdir(parents=True)
    for model in store:
        if "whisper" in model.name or model.name in models.values():
            (own.root / model.folder.name).symlink_to(model.folder)
    named = (f"--set=decoders.neural.models.{pair}={name}" for pair, name in models.items())
    return [f"--set=cache_dir={folder}", *named]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    names = ["autodub-de-en", "fleurs", "covost-x-en", "common-voice"]
    parser.add_argument("--sets", nargs="+", choices=names, default=names)
    parser.add_argument("--whisper", default="openai/whisper-small")
    parser.add_argument("--only", nargs="+", metavar="LANG", help="these languages alone")
    parser.add_argument("--most", type=int, help="clips of each language")
    parser.add_argument("--commit")
    parser.add_argument("--show", action="store_true", help="print the translations")
    arguments = parser.parse_args()
    os.environ.update(environment_of(arguments.commit or "HEAD"))
    flags = [f"--recognizer-model={arguments.whisper}"]
    for source, target, model in (("en", "fr", TRANSLATOR), ("fr", "en", FLAN)):
        pair = f"--from={source}", f"--to={target}"
        measure(*S2TT, "models", "fetch", *pair, f"--model={model}", *flags)
    os.environ.update(HF_ENDPOINT=closed_port_url(), HF_HUB_CACHE=str(scratch()))
    print_machine(flags, arguments.commit or "HEAD")
    if sets := [name for name in arguments.sets if name != "common-voice"]:
        header = ["Set", "Pair", "Clips", "Translator", "Error rate", "chrF"]
        print_table(header, translation_rows(sets, arguments, flags))
    if "common-voice" in arguments.sets:
        rows = (
            [language_name(code), len(own), error_rate(run(own, code, flags)[0], own)]
            for code, own in by_language("common-voice", arguments).items()
        )
        print_table(["`common-voice`", "Clips", "Error rate"], rows)


if __name__ == "__main__":
    main()
