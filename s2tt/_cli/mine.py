from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from s2tt._cli import options

if TYPE_CHECKING:
    from s2tt._config.schema import Config

app = typer.Typer(
    help="Find translations in comparable text.", rich_markup_mode=None, no_args_is_help=True
)

Source = Annotated[
    Path, typer.Argument(metavar="SOURCE_DIR", help="Text, JSON Lines or subtitles, or one file.")
]
Target = Annotated[Path, typer.Argument(metavar="TARGET_DIR", help="The same subjects.")]
From = Annotated[str, options.text("--from", "LANG", "The language of SOURCE_DIR.")]
To = Annotated[str, options.text("--to", "LANG", "The language of TARGET_DIR.")]
Method = Annotated[str | None, options.text("--method", "NAME", "See docs/mining.md.")]
Miner = Annotated[str, options.text("--miner", "NAME", "One of `s2tt plugins`.")]
MinScore = Annotated[float | None, options.text("--min-score", "SCORE", "Leave out what is under.")]
_DICTIONARY = options.text("--dictionary", "FILE", "Known word pairs: CSV or TSV.")


@app.command()
def sentences(
    source_dir: Source,
    target_dir: Target,
    source: From,
    target: To,
    output: Annotated[
        Path | None, options.text("--output", "NAME", "Write NAME.tsv, NAME.FROM and NAME.TO.")
    ] = None,
    min_score: MinScore = None,
    dictionary: Annotated[Path | None, _DICTIONARY] = None,
    bitext: options.Bitext = None,
    translator: Annotated[
        str | None, options.text("--translator", "MODEL", "A model for this pair, to start from.")
    ] = None,
    pivot: Annotated[str | None, options.text("--pivot", "LANG", "A third language.")] = None,
    pivot_documents: Annotated[
        Path | None, options.text("--pivot-documents", "DIR", "Documents in it.")
    ] = None,
    pivot_bitext: Annotated[
        tuple[Path, Path] | None,
        options.text("--pivot-bitext", "SOURCE PIVOT", "Translations into it."),
    ] = None,
    from_pivot: Annotated[
        str | None, options.text("--from-pivot", "MODEL", "From it into the target language.")
    ] = None,
    into_pivot: Annotated[
        str | None, options.text("--into-pivot", "MODEL", "The other way.")
    ] = None,
    method: Method = None,
    miner: Miner = "sentences",
    config: options.ConfigFile = None,
    assignments: options.Assignments = None,
) -> None:
    """Print the sentences that translate each other: source, target and score, between tabs."""
    flags = {"from": source, "to": target} | _own(miner, method, min_score)
    settings = options.settings(config, assignments, flags)
    from s2tt._lab.mining.commands import MiningResources, mine_sentences

    def loading(model: str | None) -> "Config":
        return options.settings(config, assignments, {"model": model})

    resources = MiningResources(
        dictionary=dictionary,
        bitext=bitext,
        translator=loading(translator) if translator else None,
        pivot=pivot,
        pivot_documents=pivot_documents,
        pivot_bitext=pivot_bitext,
        pivot_translators=(loading(from_pivot), loading(into_pivot)),
    )
    mine_sentences(settings, miner, (source_dir, target_dir), resources, output)


@app.command()
def lexicon(
    source_dir: Source,
    target_dir: Target,
    source: From,
    target: To,
    dictionary: Annotated[Path, _DICTIONARY],
    terms: Annotated[
        Path | None, options.text("--terms", "FILE", "Default: frequent words that it lacks.")
    ] = None,
    top: Annotated[int, typer.Option(metavar="N", min=1, max=1000, help="For each term.")] = 3,
    output: Annotated[Path | None, options.text("--output", "FILE", "For --glossary.")] = None,
    min_score: MinScore = None,
    general: Annotated[
        tuple[Path, Path] | None,
        options.text("--general", "SOURCE TARGET", "Large corpora, to predict counts from."),
    ] = None,
    method: Method = None,
    miner: Miner = "lexicon",
    config: options.ConfigFile = None,
    assignments: options.Assignments = None,
) -> None:
    """Print ranked translations of terms, as a glossary."""
    flags = {"from": source, "to": target} | _own(miner, method, min_score)
    settings = options.settings(config, assignments, flags)
    from s2tt._lab.mining.commands import mine_lexicon

    mine_lexicon(settings, miner, (source_dir, target_dir), dictionary, terms, top, general, output)


def _own(miner: str, method: str | None, min_score: float | None) -> dict[str, object]:
    return {f"miners.{miner}.method": method, f"miners.{miner}.min_score": min_score}
