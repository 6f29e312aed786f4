"""Spanish to English on real lattices: does searching them beat translating the best path?"""

import argparse
import shutil
import time

from benchmarks import bitexts
from benchmarks.bitexts import FISHER
from benchmarks.report import print_machine, print_table
from benchmarks.speed import S2TT, measure
from s2tt._base.text.files import read_lines
from s2tt._base.text.tokens import tokenise
from s2tt._base.text.words import bare_text
from s2tt._lab.evaluation.text_metrics import compare

SYSTEMS = {"best path": ["--one-best"], "lattice": []}


def references(name, lines=None):
    return [
        list(map(bare_text, read_lines(FISHER / f"ref/{name}.en.{n}")[:lines])) for n in range(4)
    ]


def phrase_models():
    """Each is tuned on its own kind of input. Like the scoring, training ignores case and marks."""
    parts = [
        (kind, name)
        for kind in ("oracle", "asr")
        for name in ("callhome_train", "callhome_devtest")
    ]
    sides = {
        "es": [line for kind, name in parts for line in read_lines(FISHER / f"{kind}/{name}.es")],
        "en": [
            bare_text(line) for _, name in parts for line in read_lines(FISHER / f"ref/{name}.en")
        ],
    }
    shutil.rmtree(bitexts.FOLDER / "es-en", ignore_errors=True)
    # Each English line stands twice in the bitext, which would mislead the language model.
    english = bitexts.write_lines(
        "callhome.en", (" ".join(tokenise(s, "en")) for s in sides["en"][: len(sides["en"]) // 2])
    )
    shutil.rmtree(lm := bitexts.FOLDER / "callhome.lm", ignore_errors=True)
    measure(S2TT, "train", "lm", english, "--output", lm)
    model, *_ = bitexts.train("es-en", sides, f"--set=decoders.phrase.training.lm={lm}")
    wanted = [bitexts.write_lines(f"fisher.{n}", r) for n, r in enumerate(references("fisher_dev"))]
    for name, flags in SYSTEMS.items():
        rounds = "--set=decoders.phrase.training.tuning_rounds=5"
        measure(
            S2TT,
            "tune",
            model,
            FISHER / "plf/fisher_dev.es",
            *wanted,
            "--input-format=plf",
            rounds,
            *flags,
        )
        yield [
            "--model",
            shutil.copytree(model, bitexts.FOLDER / f"es-en {name}", dirs_exist_ok=True),
        ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("decoder", choices=["phrase", "neural"])
    parser.add_argument("--lines", type=int, help="only the first lines of fisher_dev2")
    arguments = parser.parse_args()
    lattices = bitexts.write_lines(
        "fisher.plf", read_lines(FISHER / "plf/fisher_dev2.es")[: arguments.lines]
    )
    models = (
        list(phrase_models()) if arguments.decoder == "phrase" else [["--from=es", "--to=en"]] * 2
    )
    outputs, seconds = [], []
    for model, flags in zip(models, SYSTEMS.values(), strict=True):
        start = time.perf_counter()
        outputs.append(bitexts.output_of("decode", lattices, "--input-format=plf", *model, *flags))
        seconds.append(time.perf_counter() - start)
    scores = [
        system["BLEU"] for system in compare(outputs, references("fisher_dev2", arguments.lines))
    ]
    rows = [
        (
            name,
            f"{s.value:.2f}" + (f" (p = {s.p_value:.3f})" if s.p_value else ""),
            f"{t / seconds[0]:.2f}",
        )
        for name, s, t in zip(SYSTEMS, scores, seconds, strict=True)
    ]
    print_machine()
    print_table([f"{arguments.decoder}, {len(outputs[0])} lines", "BLEU", "Time"], rows)


if __name__ == "__main__":
    main()
