import sys
from pathlib import Path
from typing import Annotated, Literal

import typer

from s2tt._cli import options


def review(
    result: Annotated[
        Path, typer.Argument(metavar="RESULT.json", help="From `s2tt translate --format json`.")
    ],
    audio: Annotated[
        Path | None, options.text("--audio", "FILE", "The recording. Default: look for it.")
    ] = None,
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes a free one.")] = 0,
    browser: Annotated[bool, typer.Option(help="Open the editor in your browser.")] = True,
    export: Annotated[
        Literal["text", "json", "srt", "vtt", "ass", "ssa", "html", "post-edits"] | None,
        typer.Option("--export", help="Print the edited document, and open no editor."),
    ] = None,
    decoder: options.Decoder = None,
    model: options.Model = None,
    estimator_model: options.EstimatorModel = None,
    glossary: options.Glossary = None,
    config: options.ConfigFile = None,
    assignments: options.Assignments = None,
) -> None:
    """Correct a result in your browser, doubt by doubt."""
    flags = {
        "decoder": decoder,
        "model": model,
        "estimator_model": estimator_model,
        "glossary": glossary,
    }
    settings = options.settings(config, assignments, flags)
    from s2tt._apps.review.document import Document

    if export:
        sys.stdout.write(Document(result, settings.output).export(export))
        return
    from s2tt._apps.review.main import run_editor

    run_editor(settings, result, audio, port, browser and sys.stderr.isatty())
