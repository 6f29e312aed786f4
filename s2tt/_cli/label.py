from pathlib import Path
from typing import Annotated

import typer

from s2tt._cli import options


def label(
    translation_file: Annotated[Path, typer.Argument(metavar="TRANSLATION_FILE")],
    correction_file: Annotated[
        Path, typer.Argument(metavar="CORRECTION_FILE", help="Its post-edits or references.")
    ],
    target: Annotated[
        str | None, options.text("--to", "LANG", "Their language. Default: fr.")
    ] = None,
    labels: options.Labels = None,
    source: Annotated[str | None, options.text("--from", "LANG", "That of --bitext.")] = None,
    bitext: options.Bitext = None,
    trees: Annotated[
        tuple[Path, Path] | None,
        options.text("--trees", "FILE FILE", "The parses of both files, in Penn brackets."),
    ] = None,
    config: options.ConfigFile = None,
    assignments: options.Assignments = None,
) -> None:
    """Print OK or BAD for each word of a translation, given its corrections."""
    settings = options.settings(config, assignments, {"from": source, "to": target})
    from s2tt._io.side_files import read_translations
    from s2tt._lab.estimators.labelling import label_words, lexicon_from

    method = labels or ("paraphrases" if bitext or trees else "edits")
    sides = read_translations(translation_file, correction_file)
    lexicon = lexicon_from(bitext, settings) if bitext else None
    for row in label_words(*sides, method, settings, lexicon, trees):
        print(*("OK" if is_right else "BAD" for is_right in row))
