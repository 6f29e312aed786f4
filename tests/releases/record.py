"""Adds a release's folder: `python -m tests.releases.record NAME`, in a checkout of the release.

Every stored file is written by the `s2tt` command, but config.toml, which is the checkout's.
"""

import gzip
import json
import os
import re
import shutil
import subprocess
import sys
import tarfile
import tempfile
import tomllib
from importlib.metadata import entry_points
from itertools import product
from pathlib import Path

from sentencepiece import SentencePieceTrainer

from tests.releases import HOME, SURFACE, readers, surface
from tests.releases.readers import succeeding
from tests.support import bitext, checkpoints, comparable
from tests.support.command import S2TT, s2tt
from tests.support.places import HARBOUR
from tests.support.server import Server, pcm, receive, running, speak, transcript, wait_until
from tests.support.web import hub_routes, serving

EN_FR = ("--from=en", "--to=fr")
_CHANGED = {
    "from": "es",
    "to": "de",
    "format": "vtt",
    "recognizer": "vosk",
    "segmenter": "ngram",
    "bare_segmenter": "hidden-event",
    "decoder": "phrase",
    "estimator": "posterior",
    "aligner": "ibm2",
    "language_model": "triggers",
    "preset": "fast",
    "device": "cuda:1",
    "server.host": "localhost",
    "server.public_url": "https://example.org",
    "server.origins": ["https://example.org"],
    "server.pairs": ["es-de"],
    "recognizers.whisper.model": "openai/whisper-tiny",
    "recognizers.best-of.models": ["one", "other"],
    "decoders.phrase.training.symmetrisation": "union",
    "decoders.phrase.training.extraction": "weighted",
    "decoders.phrase.training.monolingual": ["more.txt"],
    "decoders.phrase.training.tables": ["table.gz"],
    "aligners.triggers.variant": "sym",
    "aligners.combiner.inputs": ["ibm2", "hmm"],
    "miners.sentences.method": "overlap",
    "miners.lexicon.method": "direct",
}


def record(name):
    release = HOME / name
    if release.exists():
        sys.exit(f"{release} exists, and a recorded release is never changed")
    if others := {point.dist.name for point in entry_points(group="s2tt")} - {"s2tt"}:
        sys.exit(f"uninstall {', '.join(sorted(others))}: only built-in plugins are promised")
    with tempfile.TemporaryDirectory() as temporary:
        out, work, packed, opened = (Path(temporary, n).resolve() for n in "abcd")
        for folder in (out, work, packed, opened):
            folder.mkdir()
        _forget_own_settings(work)
        for write in _WRITERS:
            print(write.__name__.strip("_").replace("_", " "), file=sys.stderr)
            write(out, work)
        for path in out.iterdir():
            (_pack if path.is_dir() else shutil.copy)(path, packed)
        answers = _answers(readers.unpack(packed, opened))
        _write(packed / readers.ANSWERS, json.dumps(answers, ensure_ascii=False, indent=1) + "\n")
        _write(packed / SURFACE, surface.written(surface.whole()))
        shutil.copytree(packed, release)


def _forget_own_settings(work):
    for name in [name for name in os.environ if name.startswith("S2TT_")]:
        del os.environ[name]
    os.environ["S2TT_CONFIG"] = str(_write(work / "empty.toml", ""))


def _write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, "utf-8", newline="\n")
    return path


def _pack(folder, destination):
    def anonymous(member):
        return member.replace(uid=0, gid=0, uname="", gname="", mtime=0, deep=False)

    with (
        gzip.GzipFile(destination / f"{folder.name}.tar.gz", "wb", mtime=0) as file,
        tarfile.open(fileobj=file, mode="w") as archive,
    ):
        archive.add(folder, folder.name, filter=anonymous)


def _answers(folder):
    return {
        "phrase_model": readers.phrase_model(folder),
        "language_models": {n: readers.language_model(folder, n) for n in readers.LANGUAGE_MODELS},
        "estimators": {name: readers.estimator(folder, name) for name in readers.ESTIMATORS},
        "stored_model": readers.stored_model(folder),
    }


def _subtitles(lines):
    """Each cue is too short for a subtitle of s2tt's own making."""
    cues = (
        f"{n + 1}\n00:{n:02}:01,000 --> 00:{n:02}:01,400\n{line}\n" for n, line in enumerate(lines)
    )
    return "\n".join(cues)


def _configs(out, _):
    """changed.toml is config.toml with other values for nearly all settings."""
    text, table, lines = (surface.CHECKOUT / "config.toml").read_text("utf-8"), "", []
    for line in text.splitlines():
        if heading := re.match(r"\[(.*?)\]", line):
            table = f"{heading[1]}."
            lines += ["", heading[0]]
        for key, value in ({} if heading else tomllib.loads(line)).items():
            lines.append(f"{key} = {json.dumps(_changed(table + key, value))}")
        if line.startswith("[decoders.neural.models]"):
            lines.append('en-vi = "my-model"')
    _write(out / "config.toml", text)
    _write(out / "changed.toml", "\n".join(lines) + "\n")


def _changed(key, value):
    match value:
        case _ if key in (*_CHANGED, "version"):
            return _CHANGED.get(key, value)
        case bool():
            return not value
        case int():
            return value + 1
        case float():
            return round(value + 0.05, 2)
    return value or f"my-{key.rpartition('.')[2]}"


def _phrase_model(out, work):
    """It is tuned to overrule a recogniser, which the default weights would follow."""
    french, english = bitext.write_bitext(work)
    short = "--set=decoders.phrase.training.longest_phrase=2"
    model = out / "phrase-model"
    succeeding("train", "translator", english, french, *EN_FR, short, "--output", model)
    pairs = [pair for pair in bitext.pairs() if "quitte" in pair[0].split()[1:]] * 2
    heard = (
        "".join("sheep 0.9 ship 0.1\n" if w == "ship" else f"{w} 1\n" for w in text.lower().split())
        for text in (text.removesuffix(".") for _, text in pairs)
    )
    sources = _write(work / "tune.cn", "\n".join(heard))
    wanted = _write(work / "tune.fr", "".join(f"{text[:-1]}\n" for text, _ in pairs))
    succeeding("tune", model, sources, wanted, "--input-format=cn")


def _language_models(out, work):
    (out / "language-models").mkdir()
    for name, kind in readers.LANGUAGE_MODELS.items():
        flags = (
            f"--language-model={kind}",
            "--set=language_models.kneser-ney.order=3",
            f"--set=language_models.kneser-ney.backward={name == 'backward'}",
        )
        succeeding(
            "train", "lm", work / "text.en", *flags, "--output", out / "language-models" / name
        )


def _estimators(out, work):
    """They learn the faults of a system that turns ships into sheep. One has every feature."""
    right = (work / "text.fr").read_text("utf-8")
    _write(work / "output.fr", right.replace("navire", "mouton"))
    _write(work / "ratings", "".join(f"{int('navire' not in s)}\n" for s in right.splitlines()))
    for name in readers.ESTIMATORS:
        more = ["--ratings=ratings"] if name == "trained" else ["--feature=lexicon"]
        flags = (
            "--post-edits=text.fr",
            f"--estimator={name}",
            "--output",
            out / "estimators" / name,
        )
        succeeding("train", "estimator", "text.en", "output.fr", *EN_FR, *flags, *more, cwd=work)


def _confusions(out, work):
    """The transcript is wrong on purpose, so that `rich` seems to be misheard as `reach`."""
    said = "The ship left the zoo early in the job. The fox was juice, but the sea was thought. "
    said += "We hope to rich the goat before knit."
    listing = _write(work / "list.tsv", f"{HARBOUR}\t{said}\n")
    flags = ("--recognizer=pocketsphinx", "--output", out / "confusions.json")
    succeeding("train", "confusions", listing, *flags)


def _results(out, work):
    flags = (*EN_FR, "--format=json", "--set=output.doubt_threshold=0.7")
    _write(out / "speech.json", succeeding("translate", HARBOUR, *flags).stdout)
    cues = _write(work / "cues.srt", _subtitles(["The red ship sees Paris.", "The white sailor."]))
    model = ("--model", out / "phrase-model")
    _write(out / "subtitles.json", succeeding("translate", cues, *flags, *model).stdout)


def _edit(result, work, asks):
    """Sends what the editor's page would."""
    with (log := work / "review.log").open("w") as file:
        process = subprocess.Popen([*S2TT, "review", result, "--no-browser"], stderr=file)
    try:
        wait_until(lambda: "Edit at" in log.read_text() or process.poll() is not None)
        url, key = re.search(r"Edit at (\S+)/#(\S+)", log.read_text()).groups()
        with Server(process, log, url).connect(f"/edit?{key}") as socket:
            for number, ask in enumerate(asks):
                socket.send(json.dumps([number, ask]))
                assert "segment" in (answer := receive(socket)[1]), answer
    finally:
        process.kill()
        process.wait()


def _review_edits(out, work):
    asks = [
        {"type": "source", "place": 0, "text": "The ferry left early.", "thinking_s": 4.5},
        {"type": "translation", "place": 0, "text": "Le bac est parti tôt.", "typing_s": 2.25},
        {"type": "confirm", "place": 1},
    ]
    _edit(shutil.copy(out / "speech.json", work), work, asks)
    shutil.copy(work / "speech.review.json", out)


def _post_edits(out, work):
    """Each `voit` of 24 sentences is changed to `regarde`."""
    words = product(bitext.ADJECTIVES.values(), bitext.NOUNS.values(), ("Paris", "Italy"))
    cues = _write(work / "many.srt", _subtitles("The {} {} sees {}.".format(*w) for w in words))
    flags = (*EN_FR, "--format=json", "--model", out / "phrase-model")
    result = succeeding("translate", cues, *flags).stdout
    texts = (segment["translation"]["text"] for segment in json.loads(result)["segments"])
    asks = [
        {"type": "translation", "place": place, "text": text.replace("voit", "regarde")}
        for place, text in enumerate(texts)
    ]
    _edit(_write(work / "many.json", result), work, asks)
    _write(out / "post-edits/edits.jsonl", readers.reviewed(work, "many.json", "post-edits"))


def _model_store(out, work):
    checkpoint = checkpoints.marian(work / "marian")
    for file in checkpoint.glob("*.spm"):
        # Without its table of normal forms, a tokeniser is 240 kB smaller.
        with file.open("wb") as model:
            SentencePieceTrainer.train(
                sentence_iterator=iter(checkpoints.pieces()),
                model_writer=model,
                model_type="char",
                normalization_rule_name="identity",
                minloglevel=2,
            )
    with serving(hub_routes(readers.HUB_MODEL, checkpoint)) as hub:
        env = {"HF_ENDPOINT": hub.url, "HF_HUB_CACHE": work / "hub", "S2TT_CACHE_DIR": work / "new"}
        succeeding("models", "fetch", "--to=it", "--recognizer=pocketsphinx", env=env)
    shutil.copytree(work / "new", out / "model-store", ignore=shutil.ignore_patterns("*.lock"))


def _mining_checkpoints(out, work):
    """A run that cannot write its output leaves its checkpoints, as a killed one does."""
    folder = out / "mining"
    for language in ("en", "vi"):
        for number, lines in enumerate(comparable.documents(language, count=8)):
            _write(folder / language / f"{number}.txt", "\n".join(lines) + "\n")
    pairs = (f"{word},{comparable.cipher(word)}\n" for word in comparable.WORDS)
    _write(folder / "words.csv", "".join(pairs))
    _write(folder / "mined.tsv", succeeding(*readers.MINE, cwd=folder).stdout)
    assert s2tt(*readers.MINE, "--output=words.csv/mined", cwd=folder).returncode == 1


def _finished_files(out, _):
    """talk.vtt owns talk.en.srt, and other.en.vtt is an output that lies among the inputs."""
    folder = out / "finished"
    cues = _subtitles(["The first talk."])
    _write(folder / "talks/talk.vtt", f"WEBVTT\n\n{cues.replace(',', '.')}")
    _write(folder / "talks/other.srt", _subtitles(["The other talk."]))
    flags = ("--from=en", "--to=en", "--recognizer=pocketsphinx", "--set=cache_dir=cache")
    for name, form in (("talk.vtt", "srt"), ("other.srt", "vtt")):
        more = (f"--format={form}", "--output-dir=talks")
        succeeding("translate", f"talks/{name}", *flags, *more, cwd=folder)
    _write(folder / "talks/talk.srt", _subtitles(["The later talk."]))
    (file,) = (folder / "cache/finished").iterdir()
    relative = file.read_text().replace(json.dumps(str(folder))[1:-1], readers.PLACEHOLDER)
    _write(folder / "record.jsonl", relative)
    shutil.rmtree(folder / "cache")


def _talks(out, _):
    """The server is stopped and not killed, so that the whole store is in one file."""
    with running(store=out / "talks") as server:
        speak(server.start(room="hall"), pcm(HARBOUR))
        _write(out / "talks/hall.json", json.dumps(transcript(server, "hall")))
        server.process.terminate()
        server.process.wait()


_WRITERS = (
    _configs,
    _phrase_model,
    _language_models,
    _estimators,
    _confusions,
    _results,
    _review_edits,
    _post_edits,
    _model_store,
    _mining_checkpoints,
    _finished_files,
    _talks,
)

if __name__ == "__main__":
    if len(sys.argv) != 2 or sys.argv[1].startswith("-"):
        sys.exit(__doc__)
    record(sys.argv[1])
