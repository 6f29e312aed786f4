"""`decode` and `lattice`: the commands for other programs' recognition results."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from s2tt._base.errors import InputError
from s2tt._cli import options

if TYPE_CHECKING:
    from s2tt._io.lattices.syntax import Dialect

File = Annotated[Path, typer.Argument(metavar="FILE", help="It may be gzipped, or - for a pipe.")]
InputFormat = Annotated[
    Literal["text", "cn", "plf", "slf", "mesh", "kaldi", "ctm"], typer.Option("--input-format")
]
Scores = Annotated[
    Literal["guess", "log", "probability"], typer.Option("--scores", help="What a PLF file holds.")
]
Symbols = Annotated[Path | None, options.text("--symbols", "FILE", "Kaldi's words.txt.")]
AcousticScale = Annotated[
    float, typer.Option("--acoustic-scale", min=0, max=100, help="For Kaldi; 1 for chain models.")
]
Prune = Annotated[
    float | None,
    typer.Option(
        "--prune", metavar="BEAM", min=0, help="Drop paths whose log score is this far behind."
    ),
]


def dialect(scores: str, symbols: Path | None, acoustic_scale: float) -> "Dialect":
    from s2tt._io.lattices.files import read_symbols
    from s2tt._io.lattices.syntax import Dialect

    log_scores = None if scores == "guess" else scores == "log"
    return Dialect(log_scores, acoustic_scale, read_symbols(symbols) if symbols else {})


def decode(
    file: File,
    input_format: InputFormat = "text",
    decoder: options.Decoder = None,
    model: options.Model = None,
    source: Annotated[
        str | None, options.text("--from", "LANG", "Default: the model's, or en.")
    ] = None,
    target: options.To = None,
    glossary: options.Glossary = None,
    one_best: options.OneBest = False,
    output_format: Annotated[Literal["text", "json"], typer.Option("--format")] = "text",
    beam: Prune = None,
    scores: Scores = "guess",
    symbols: Symbols = None,
    acoustic_scale: AcousticScale = 0.1,
    config: options.ConfigFile = None,
    assignments: options.Assignments = None,
) -> None:
    """Translate text, lattices or confusion networks: one line for each."""
    flags = {
        "from": source,
        "to": target,
        "decoder": decoder,
        "model": model,
        "glossary": glossary,
        "one_best": one_best,
    }
    settings = options.settings(config, assignments, flags)
    from s2tt._base.progress import steps
    from s2tt._modes.lattices import RecordFile

    records = RecordFile(
        file, input_format, dialect(scores, symbols, acoustic_scale), settings, beam
    )
    results = records.translations(as_json=output_format == "json")
    for result in steps(results, "Translating", len(records.records), beside_results=True):
        print(result if isinstance(result, str) else json.dumps(result, ensure_ascii=False))


def lattice(
    file: File,
    input_format: InputFormat,
    output_format: Annotated[
        Literal["text", "cn", "plf", "slf", "mesh", "kaldi", "ctm", "svg"], typer.Option("--format")
    ],
    record: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, help="Only this one. For svg, the default is 1."),
    ] = None,
    beam: Prune = None,
    scores: Scores = "guess",
    symbols: Symbols = None,
    acoustic_scale: AcousticScale = 0.1,
) -> None:
    """Convert, prune or draw lattices and confusion networks."""
    from s2tt._io.lattices.files import prune, read_records, written

    records = list(
        enumerate(read_records(file, input_format, dialect(scores, symbols, acoustic_scale)), 1)
    )
    if wanted := record or int(output_format == "svg"):
        if wanted > len(records):
            raise InputError(f"{file}: it has only {len(records)} records")
        records = [records[wanted - 1]]
    for number, (_, content) in records:
        for line in written(
            content if beam is None else prune(content, beam), output_format, f"record{number}"
        ):
            print(line)
