from pathlib import Path
from typing import Annotated

import typer

from s2tt._cli import options, records


def tune(
    model: Annotated[Path, typer.Argument(metavar="MODEL_DIR", help="Its weights are replaced.")],
    file: Annotated[Path, typer.Argument(metavar="INPUT", help="Text that it was not trained on.")],
    references: Annotated[list[Path], typer.Argument(metavar="REFERENCE...")],
    input_format: records.InputFormat = "text",
    one_best: options.OneBest = False,
    scores: records.Scores = "guess",
    symbols: records.Symbols = None,
    acoustic_scale: records.AcousticScale = 0.1,
    decoder: Annotated[str, options.text("--decoder", "NAME", "Default: phrase.")] = "phrase",
    config: options.ConfigFile = None,
    assignments: options.Assignments = None,
) -> None:
    """Set a trained model's weights for the best BLEU, on text or lattices."""
    flags = {"decoder": decoder, "model": model, "one_best": one_best}
    settings = options.settings(config, assignments, flags)
    from s2tt._lab import translators
    from s2tt._modes.lattices import RecordFile

    development = RecordFile(
        file, input_format, records.dialect(scores, symbols, acoustic_scale), settings
    )
    translators.tune(settings, development, file, references)
