from pathlib import Path
from typing import Annotated

import typer

from s2tt._cli import options


def translate(
    inputs: Annotated[
        list[str],
        typer.Argument(
            metavar="INPUT...", help="Audio, video or subtitles: files, folders, patterns or -."
        ),
    ],
    source: options.From = None,
    targets: Annotated[
        list[str] | None, options.text("--to", "LANG", "One or more, as in fr,de. Default: fr.")
    ] = None,
    output_format: Annotated[
        str | None,
        typer.Option("--format", metavar="FORMAT", help="text, json, srt, vtt, ass, ssa or html."),
    ] = None,
    output_dir: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write talk.flac as DIR/talk.fr.srt.")
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Also redo finished outputs.")] = False,
    bilingual: Annotated[
        bool, typer.Option("--bilingual", help="Show what was said above its translation.")
    ] = False,
    embed: Annotated[
        bool,
        typer.Option("--embed", help="Also copy each video, with the subtitles as a track."),
    ] = False,
    audio_track: Annotated[
        str | None, options.text("--audio-track", "TRACK", "A number from 1, or a language.")
    ] = None,
    glossary: options.Glossary = None,
    preset: options.Preset = None,
    device: options.Device = None,
    cluster: Annotated[
        str | None, options.text("--cluster", "ADDRESS", "A Dask scheduler, whose workers do it.")
    ] = None,
    recognizer: options.Recognizer = None,
    recognizer_model: options.RecognizerModel = None,
    decoder: options.Decoder = None,
    model: options.Model = None,
    estimator_model: options.EstimatorModel = None,
    one_best: options.OneBest = False,
    config: options.ConfigFile = None,
    assignments: options.Assignments = None,
) -> None:
    """Translate recordings or subtitles into text or subtitles."""
    first, *others = [name for text in targets or () for name in text.split(",")] or [""]
    flags = {
        "from": source,
        "to": first if targets else None,
        "format": output_format,
        "output.bilingual": bilingual,
        "output.embed": embed,
        "audio_track": audio_track,
        **options.engines(recognizer, recognizer_model, decoder, model),
        "estimator_model": estimator_model,
        "glossary": glossary,
        "preset": preset,
        "device": device,
        "one_best": one_best,
    }
    settings = options.settings(config, assignments, flags)
    from s2tt._apps.batch.job import Job
    from s2tt._base.text.languages import language_code

    languages = list(dict.fromkeys([settings.target_language, *map(language_code, others)]))
    raise typer.Exit(Job(settings, languages, output_dir).run(inputs, cluster, force))
