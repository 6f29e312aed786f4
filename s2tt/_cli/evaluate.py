import json
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from s2tt._base.errors import ConfigurationError
from s2tt._cli import options
from s2tt._cli.tables import print_table

if TYPE_CHECKING:
    from s2tt._lab.evaluation.text_metrics import Score


def evaluate(
    outputs: Annotated[
        list[Path],
        typer.Argument(
            metavar="OUTPUT...", help="Text or JSON results. Each is tested against the first."
        ),
    ],
    references: Annotated[
        list[Path] | None,
        typer.Option("--reference", "-r", metavar="FILE", help="One sentence a line. Repeatable."),
    ] = None,
    transcript: Annotated[
        bool, typer.Option("--transcript", help="Score what was heard, in a JSON result.")
    ] = False,
    resegment: Annotated[
        bool, typer.Option("--resegment", help="Cut text outputs into the reference's lines.")
    ] = False,
    verbatim: Annotated[
        bool, typer.Option("--verbatim", help="Keep case and punctuation.")
    ] = False,
    confidence: Annotated[
        bool, typer.Option("--confidence", help="Judge the scores in JSON outputs, not their text.")
    ] = False,
    labels: Annotated[
        Literal["edits", "presence"], typer.Option("--labels", help="How a reference judges words.")
    ] = "edits",
    tags: options.Tags = None,
    ratings: options.Ratings = None,
    scale: options.Scale = (0, 1),
    threshold: Annotated[
        float | None, typer.Option(min=0, max=1, help="For MCC. Default: the best on this data.")
    ] = None,
    plots: Annotated[
        Path | None, options.text("--plots", "DIR", "Draw det.svg and reliability.svg.")
    ] = None,
    output_format: Annotated[Literal["text", "json"], typer.Option("--format")] = "text",
) -> None:
    """Score outputs with WER, BLEU and chrF, or judge their word and sentence scores."""
    if not (references or tags or ratings):
        raise ConfigurationError("give --reference, --tags or --ratings")
    if confidence or tags or ratings or plots or not references:
        from s2tt._lab.evaluation.scores import Truth, evaluate_scores

        truth = Truth(references or [], labels, tags, ratings, scale)
        _print_measures(evaluate_scores(outputs, truth, threshold, plots), output_format)
        return
    from s2tt._lab.evaluation.files import read_output, read_references
    from s2tt._lab.evaluation.text_metrics import compare

    wanted = read_references(references)
    systems = [read_output(path, wanted[0], resegment, transcript) for path in outputs]
    results = list(zip(map(str, outputs), compare(systems, wanted, verbatim), strict=True))
    if output_format == "json":
        rows = [{"output": p} | {m: asdict(s) for m, s in scores.items()} for p, scores in results]
        print(json.dumps({"version": 1, "systems": rows}, indent=1))
        return
    first = results[0][1]
    print_table([("OUTPUT", *first), *((p, *map(_cell, scores.values())) for p, scores in results)])
    print()
    print_table([(metric, score.signature) for metric, score in first.items()])


def _print_measures(systems: dict[str, dict[str, float]], output_format: str) -> None:
    if output_format == "json":
        rows = [{"output": path} | measures for path, measures in systems.items()]
        print(json.dumps({"version": 1, "systems": rows}, indent=1))
        return
    names = dict.fromkeys(name for measures in systems.values() for name in measures)
    cells = [(n, *(f"{m[n]:g}" if n in m else "" for m in systems.values())) for n in names]
    print_table([("", *systems), *cells])


def _cell(score: "Score") -> str:
    test = "" if score.p_value is None else f" (p = {score.p_value:.3f})"
    return f"{score.value:.1f} ± {score.margin:.1f}{test}"
