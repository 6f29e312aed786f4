from pathlib import Path
from typing import Annotated

import typer

from s2tt._cli import options, train
from s2tt._cli.tables import print_table


def perplexity(
    model: Annotated[Path, typer.Argument(metavar="MODEL", help="From `s2tt train lm`, or ARPA.")],
    text: Annotated[Path, typer.Argument(metavar="TEXT", help="Tokenised, one sentence a line.")],
    language_model: train.LanguageModel = None,
    config: options.ConfigFile = None,
    assignments: options.Assignments = None,
) -> None:
    """Score a language model on a text, and show how far it backs off."""
    settings = options.settings(config, assignments, {"language_model": language_model})

    from s2tt._lab import translators

    value, orders = translators.perplexity(settings, model, text)
    shares = [
        (f"order {n}" if n else "unknown", f"{orders[n] / orders.total():.1%}")
        for n in sorted(orders)
    ]
    print_table([("perplexity", f"{value:.2f}"), *shares])
