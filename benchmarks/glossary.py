"""The names of the novel, with and without a glossary of them."""

import argparse
import re
import tempfile
from collections import Counter
from pathlib import Path

from benchmarks import corpora
from benchmarks.quality import texts, translate_clips
from benchmarks.report import print_machine, print_table
from s2tt._lab.evaluation.text_metrics import compare
from s2tt._values.origins import skeleton

# Its people, whether or not any clip has them.
NAMES = (
    "Albert, Ali, Andrea, Armilly, Barrois, Baptistin, Beauchamp, Benedetto, Beppo, Bertuccio, "
    "Busoni, Caderousse, Carlini, Cavalcanti, Château-Renaud, Cucumetto, Danglars, Dantès, Debray, "
    "Edmond, Édouard, Emmanuel, Épinay, Eugénie, Faria, Fernand, Franz, Gaetano, Haydée, Héloïse, "
    "Jacopo, Julie, Louise, Lucien, Luigi, Mercédès, Mondego, Monte-Cristo, Morcerf, Morrel, "
    "Noirtier, Pastrini, Penelon, Peppino, Rita, Rondolo, Saint-Méran, Teresa, Valentine, Vampa, "
    "Villefort, Wilmore, Zaccone"
)


def names_in(text: str, fold=str, ending="") -> Counter:
    patterns = {name: rf"\b{re.escape(fold(name))}{ending}\b" for name in NAMES.split(", ")}
    return Counter({name: len(re.findall(p, fold(text))) for name, p in patterns.items()})


def loosely(text: str) -> str:
    return " ".join(map(skeleton, re.split(r"[\s'-]", text)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tuning", action="store_true", help="the other half of the readers")
    parser.add_argument("--preset", default="balanced")
    arguments = parser.parse_args()
    clips, settings = corpora.by_reader()[not arguments.tuning], {"preset": arguments.preset}
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "names.txt").write_text(NAMES.replace(", ", "\n"), "utf-8")
        runs = (settings, settings | {"glossary": f"{folder}/names.txt"})
        outputs = [texts(translate_clips(clips, run), "translation") for run in runs]
    # The transcripts write a possessive without its apostrophe.
    said = [names_in(clip.transcript, loosely, "s?") for clip in clips]
    scores, rows = compare(outputs, [[clip.reference for clip in clips]]), []
    for title, output, score in zip(("Without", "With"), outputs, scores, strict=True):
        written = list(map(names_in, output))
        recalled = sum((a & b).total() for a, b in zip(said, written, strict=True))
        false = sum((b[n] for a, b in zip(said, written, strict=True) for n in b if not a[n]))
        chrf = score["chrF"]
        test = f" (p = {chrf.p_value:.3f})" if chrf.p_value else ""
        recall = recalled / sum(map(Counter.total, said))
        rows.append([title, f"{recall:.1%}", false, f"{chrf.value:.2f}{test}"])
    print_machine()
    print(f"{len(clips)} clips, in which {sum(map(Counter.total, said))} names are said\n")
    print_table(["Glossary", "Recall", "Where nobody said them", "chrF"], rows)


if __name__ == "__main__":
    main()
