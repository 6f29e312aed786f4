from pathlib import Path
from typing import Annotated, Literal

import typer

from s2tt._cli import options

app = typer.Typer(
    help="Train a translator, an estimator or their parts.",
    rich_markup_mode=None,
    no_args_is_help=True,
)

SourceFile = Annotated[Path, typer.Argument(metavar="SOURCE_FILE", help="One sentence a line.")]
TargetFile = Annotated[Path, typer.Argument(metavar="TARGET_FILE", help="Their translations.")]
Aligner = Annotated[str | None, options.text("--aligner", "NAME", "One of `s2tt plugins`.")]
LanguageModel = Annotated[
    str | None, options.text("--language-model", "NAME", "One of `s2tt plugins`.")
]


@app.command()
def translator(
    source_file: SourceFile,
    target_file: TargetFile,
    source: Annotated[str, options.text("--from", "LANG", "The language of SOURCE_FILE.")],
    target: Annotated[str, options.text("--to", "LANG", "The language of TARGET_FILE.")],
    output: Annotated[Path, options.text("--output", "DIR", "The model's folder.")],
    aligner: Aligner = None,
    decoder: Annotated[str, options.text("--decoder", "NAME", "Default: phrase.")] = "phrase",
    config: options.ConfigFile = None,
    assignments: options.Assignments = None,
) -> None:
    """Make a translator from a bitext. Run it again to resume."""
    flags = {"from": source, "to": target, "aligner": aligner, "decoder": decoder}
    settings = options.settings(config, assignments, flags)
    from s2tt._lab.translators import train_translator

    train_translator(settings, source_file, target_file, output)


@app.command()
def lm(
    text: Annotated[Path, typer.Argument(metavar="TEXT", help="Tokenised, one sentence a line.")],
    output: Annotated[Path, options.text("--output", "PATH", "A folder, or NAME.arpa[.gz].")],
    language_model: LanguageModel = None,
    config: options.ConfigFile = None,
    assignments: options.Assignments = None,
) -> None:
    """Make a language model."""
    settings = options.settings(config, assignments, {"language_model": language_model})
    from s2tt._lab.translators import train_language_model

    train_language_model(settings, text, output)


@app.command()
def confusions(
    listing: Annotated[
        Path,
        typer.Argument(metavar="LIST", help="On each line a recording, a tab and its transcript."),
    ],
    output: Annotated[Path, options.text("--output", "FILE", "For phonetics.confusions.")],
    text: Annotated[
        Path | None, options.text("--text", "FILE", "More words to offer as sound-alikes.")
    ] = None,
    source: Annotated[str | None, options.text("--from", "LANG", "Default: en.")] = None,
    recognizer: options.Recognizer = None,
    recognizer_model: options.RecognizerModel = None,
    config: options.ConfigFile = None,
    assignments: options.Assignments = None,
) -> None:
    """Measure which phonemes a recogniser confuses."""
    flags = {"from": source, "recognizer": recognizer, "recognizer_model": recognizer_model}
    settings = options.settings(config, assignments, flags)
    from s2tt._lab.confusions import train_confusions

    train_confusions(settings, listing, text, output)


@app.command()
def estimator(
    output: Annotated[Path, options.text("--output", "DIR", "The model's folder.")],
    files: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="[FILE...]",
            help="A source file and its machine translation, or post-edits from `s2tt review`.",
        ),
    ] = None,
    source: Annotated[str | None, options.text("--from", "LANG", "The source language.")] = None,
    target: Annotated[str | None, options.text("--to", "LANG", "The target language.")] = None,
    post_edits: Annotated[
        Path | None, options.text("--post-edits", "FILE", "The translation, corrected.")
    ] = None,
    references: Annotated[
        Path | None, options.text("--references", "FILE", "Another, good translation.")
    ] = None,
    tags: options.Tags = None,
    labels: options.Labels = None,
    ratings: options.Ratings = None,
    scale: options.Scale = (0, 1),
    probabilities: options.Probabilities = None,
    judge: Annotated[
        bool, typer.Option("--judge", help="Also learn from the decoder's opinion of each word.")
    ] = False,
    recordings: Annotated[
        Path | None, options.text("--recordings", "LIST", "Lines of a file, a tab and a reference.")
    ] = None,
    bitext: options.Bitext = None,
    artificial: Annotated[
        int, typer.Option(metavar="N", min=0, help="Put errors into N sentences of --bitext.")
    ] = 0,
    error_model: Annotated[Literal["chain", "runs"], typer.Option("--error-model")] = "chain",
    method: Annotated[
        str | None, options.text("--estimator", "NAME", "One of `s2tt plugins`.")
    ] = None,
    features: Annotated[
        list[str] | None, options.text("--feature", "NAME", "Repeatable. Default: all.")
    ] = None,
    select: Annotated[
        bool, typer.Option("--select", help="Drop the features that do harm.")
    ] = False,
    decoder: options.Decoder = None,
    model: options.Model = None,
    config: options.ConfigFile = None,
    assignments: options.Assignments = None,
) -> None:
    """Make an estimator of word and sentence scores."""
    flags = {"from": source, "to": target, "estimator": method, "decoder": decoder, "model": model}
    settings = options.settings(config, assignments, flags)
    from s2tt._lab.estimators.training import TrainingSources, train_estimator

    given = TrainingSources(
        files=files or [],
        has_languages=bool(source and target),
        post_edits=post_edits,
        references=references,
        tags=tags,
        labels=labels,
        ratings=ratings,
        scale=scale,
        probabilities=probabilities,
        judge=judge,
        recordings=recordings,
        bitext=bitext,
        artificial=artificial,
        error_model=error_model,
    )
    train_estimator(settings, given, features or [], select, output)
