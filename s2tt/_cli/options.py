"""Flags that several commands share, and the settings that they make."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from s2tt._base.errors import ConfigurationError

if TYPE_CHECKING:
    from s2tt._config.schema import Config


def text(flag: str, metavar: str, explanation: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=explanation, show_default=False)


From = Annotated[str | None, text("--from", "LANG", "The language spoken. Default: detect it.")]
To = Annotated[str | None, text("--to", "LANG", "The language to translate into. Default: fr.")]
Recognizer = Annotated[str | None, text("--recognizer", "NAME", "One of `s2tt plugins`.")]
Decoder = Annotated[str | None, text("--decoder", "NAME", "One of `s2tt plugins`.")]
Model = Annotated[
    str | None, text("--model", "MODEL", "The translation model: a hub name, folder or package.")
]
RecognizerModel = Annotated[
    str | None, text("--recognizer-model", "MODEL", "The speech model: a name or a folder.")
]
EstimatorModel = Annotated[
    str | None, text("--estimator-model", "DIR", "A folder from `s2tt train estimator`.")
]
Glossary = Annotated[
    str | None, text("--glossary", "FILE", "Names and terms: CSV, TSV or one a line.")
]
Preset = Annotated[str | None, text("--preset", "NAME", "fast, balanced or best.")]
Device = Annotated[str | None, text("--device", "DEVICE", "cpu, cuda or cuda:N.")]
Labels = Annotated[
    Literal["edits", "paraphrases", "presence"] | None,
    typer.Option("--labels", help="How a correction tells which words are right. Default: edits."),
]
Bitext = Annotated[
    tuple[Path, Path] | None, text("--bitext", "SOURCE TARGET", "Good translations to learn from.")
]
Probabilities = Annotated[
    Path | None,
    text("--probabilities", "FILE", "The translator's own log-probability of each word."),
]
Tags = Annotated[Path | None, text("--tags", "FILE", "OK or BAD for each word.")]
Ratings = Annotated[Path | None, text("--ratings", "FILE", "A number for each sentence.")]
Scale = Annotated[
    tuple[float, float],
    typer.Option("--scale", metavar="WORST BEST", help="The ends of --ratings."),
]
OneBest = Annotated[
    bool, typer.Option("--one-best", help="Translate only the recogniser's best path.")
]
Token = Annotated[str | None, text("--token", "TOKEN", "The secret for speaking. Or: S2TT_TOKEN.")]
ConfigFile = Annotated[Path | None, text("--config", "FILE", "Default: config.toml, if any.")]
Assignments = Annotated[
    list[str] | None, text("--set", "KEY=VALUE", "Any setting of config.toml. Repeatable.")
]


def engines(*values: str | None) -> dict[str, str | None]:
    return dict(zip(("recognizer", "recognizer_model", "decoder", "model"), values, strict=True))


def settings(file: Path | None, assignments: list[str] | None, flags: dict[str, Any]) -> "Config":
    """A flag that is None or False was not given."""
    from s2tt._config.loading import load_config

    overrides: dict[str, Any] = {}
    for assignment in assignments or ():
        key, equals, value = assignment.partition("=")
        if not equals:
            raise ConfigurationError(f"--set {assignment}: expected KEY=VALUE")
        overrides[key.strip()] = value.strip()
    given = {key: value for key, value in flags.items() if value is not None and value is not False}
    return load_config(file, overrides | given)
