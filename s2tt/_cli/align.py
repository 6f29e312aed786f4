from typing import Annotated, Literal

import typer

from s2tt._cli import options, train


def align(
    source_file: train.SourceFile,
    target_file: train.TargetFile,
    aligner: train.Aligner = None,
    symmetrisation: Annotated[
        Literal["intersection", "grow-diag-final-and", "union", "posterior"], typer.Option()
    ] = "posterior",
    config: options.ConfigFile = None,
    assignments: options.Assignments = None,
) -> None:
    """Print Pharaoh links between the words of a tokenised bitext."""
    settings = options.settings(config, assignments, {"aligner": aligner})

    from s2tt._lab import translators

    for line in translators.align(settings, source_file, target_file, symmetrisation):
        print(line)
