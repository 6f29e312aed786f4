import json
import sys
from pathlib import Path
from typing import Annotated, Literal

import typer

from s2tt._cli import options


def score(
    source_file: Annotated[
        Path, typer.Argument(metavar="SOURCE_FILE", help="One sentence a line.")
    ],
    translation_file: Annotated[
        Path, typer.Argument(metavar="TRANSLATION_FILE", help="Any system's translations.")
    ],
    source: Annotated[
        str | None, options.text("--from", "LANG", "Default: the model's, or en.")
    ] = None,
    target: Annotated[
        str | None, options.text("--to", "LANG", "Default: the model's, or fr.")
    ] = None,
    model: Annotated[
        str | None, options.text("--model", "DIR", "A folder from `s2tt train estimator`.")
    ] = None,
    translator: Annotated[
        str | None, options.text("--translator", "MODEL", "The model whose opinion is asked.")
    ] = None,
    probabilities: options.Probabilities = None,
    output_format: Annotated[Literal["text", "json"], typer.Option("--format")] = "text",
    config: options.ConfigFile = None,
    assignments: options.Assignments = None,
) -> None:
    """Score each word of existing translations: one line for each."""
    flags = {"from": source, "to": target, "estimator_model": model, "model": translator}
    settings = options.settings(config, assignments, flags)
    from s2tt._base.progress import steps
    from s2tt._io.subtitles.text import print_scored
    from s2tt._modes.text import Scoring
    from s2tt._values.segment import translation_to_dict

    scoring = Scoring(settings, source_file, translation_file, probabilities)
    results = scoring.translations(source, target)
    for translation in steps(results, "Scoring", len(scoring), beside_results=True):
        if output_format == "json":
            print(json.dumps(translation_to_dict(translation), ensure_ascii=False))
        else:
            print_scored(translation, settings.output.doubt_threshold, sys.stdout)
