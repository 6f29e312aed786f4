from pathlib import Path
from typing import Annotated

import typer

from s2tt._cli import options
from s2tt._cli.tables import print_table

app = typer.Typer(
    help="List models, fetch them for offline use, check or export one.", rich_markup_mode=None
)


@app.callback(invoke_without_command=True)
def _list_by_default(context: typer.Context) -> None:
    if context.invoked_subcommand is None:
        list_models()


@app.command("list")
def list_models(config: options.ConfigFile = None, assignments: options.Assignments = None) -> None:
    """Show the models in use, and which of them are stored."""
    from s2tt._base.models.store import ModelStore
    from s2tt._config.inventory import inventory

    settings = options.settings(config, assignments, {})
    store = ModelStore(settings.cache_path)
    print_table([("MODEL", "STORED", "USE"), *inventory(settings, store)])
    print("\n`s2tt languages` shows which model translates which pair.")
    print(f"Models are stored in {store.root}")


@app.command()
def fetch(
    source: Annotated[
        str | None, typer.Option("--from", metavar="LANG", help="The language spoken. Default: en.")
    ] = None,
    targets: Annotated[
        list[str] | None, typer.Option("--to", metavar="LANG", help="Repeatable. Default: fr.")
    ] = None,
    recognizer: options.Recognizer = None,
    recognizer_model: options.RecognizerModel = None,
    decoder: options.Decoder = None,
    model: options.Model = None,
    config: options.ConfigFile = None,
    assignments: options.Assignments = None,
) -> None:
    """Download and convert all that a pair of languages needs."""
    from s2tt._base.models.refusals import Refusals
    from s2tt._pipeline.pipeline import Pipeline
    from s2tt.interfaces import LiveRecognizer

    flags = {
        "from": source,
        **options.engines(recognizer, recognizer_model, decoder, model),
    }
    languages: list[str | None] = [*targets] if targets else [None]
    wanted = [options.settings(config, assignments, flags | {"to": t}) for t in languages]
    Refusals(wanted[0].cache_path).clear()
    pipeline = Pipeline(wanted[0])
    for settings in wanted:
        pipeline.prepare(settings.written_language, settings.target_language)
    if isinstance(pipeline.recognizer, LiveRecognizer):
        pipeline.recognizer.prepare_live()
    for settings in wanted:
        print(f"{settings.written_language}-{settings.target_language} is ready for offline use")


@app.command()
def check(
    source: Annotated[str | None, options.text("--from", "LANG", "Default: en.")] = None,
    target: options.To = None,
    decoder: options.Decoder = None,
    model: options.Model = None,
    config: options.ConfigFile = None,
    assignments: options.Assignments = None,
) -> None:
    """Translate a few known sentences, to see whether a model works. Exits with 1 if not."""
    from s2tt._lab.evaluation.known_sentences import check_pair
    from s2tt._pipeline.text_pipeline import TextPipeline

    flags = {"from": source, "to": target, "decoder": decoder, "model": model}
    settings = options.settings(config, assignments, flags)
    pipeline, pair = TextPipeline(settings), (settings.written_language, settings.target_language)
    trials = check_pair(pipeline, *pair)
    for trial in trials:
        verdict = trial.fault or "passed"
        rows = ("source", trial.source), ("expected", trial.reference), ("got", trial.output)
        print_table([*rows, ("result", verdict)])
        print()
    names = " + ".join(use.name for use in pipeline.models(*pair)) or settings.decoder
    passed = sum(not trial.fault for trial in trials)
    print(f"{names}: {passed} of {len(trials)} passed")
    raise typer.Exit(int(passed < len(trials)))


@app.command()
def export(
    model: Annotated[
        Path, typer.Argument(metavar="MODEL_DIR", help="From `s2tt train translator`.")
    ],
    output: Annotated[Path, options.text("--output", "DIR", "A new folder.")],
) -> None:
    """Write a trained model as Moses phrase tables and an ARPA file."""
    from s2tt._lab.translators import export_translator

    export_translator(options.settings(None, None, {"decoder": "phrase", "model": model}), output)
