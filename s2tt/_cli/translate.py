from pathlib import Path
from typing import Annotated

import typer

from s2tt._cli import options
from s2tt._errors import ConfigurationError


def translate(
    inputs: Annotated[
        list[str], typer.Argument(metavar="INPUT...", help="Audio or video files, or - for a pipe.")
    ],
    source: options.From = None,
    target: options.To = None,
    output_format: Annotated[
        str | None, typer.Option("--format", metavar="FORMAT", help="text, json, srt, vtt or html.")
    ] = None,
    output_dir: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write talk.flac as DIR/talk.fr.srt.")
    ] = None,
    bilingual: Annotated[
        bool, typer.Option("--bilingual", help="Show what was said above its translation.")
    ] = False,
    recognizer: options.Recognizer = None,
    recognizer_model: options.RecognizerModel = None,
    decoder: options.Decoder = None,
    model: options.Model = None,
    estimator_model: options.EstimatorModel = None,
    one_best: options.OneBest = False,
    config: options.ConfigFile = None,
    assignments: options.Assignments = None,
) -> None:
    """Translate recordings into text or subtitles."""
    flags = {
        "from": source,
        "to": target,
        "format": output_format,
        "output.bilingual": bilingual,
        **options.engines(recognizer, recognizer_model, decoder, model),
        "estimator_model": estimator_model,
        "one_best": one_best,
    }
    settings = options.settings(config, assignments, flags)
    from s2tt._pipeline.batch import Batch

    if faults := Batch(settings, output_dir).run(inputs):
        is_configuration = sum(isinstance(f, ConfigurationError) for f in faults) == len(inputs)
        raise typer.Exit(2 if is_configuration else 1)
