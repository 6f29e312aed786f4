from pathlib import Path
from typing import Annotated

import typer

from s2tt._base.errors import ConfigurationError
from s2tt._cli import options
from s2tt._cli.tables import print_table


def listen(
    device: Annotated[
        str | None, options.text("--device", "DEVICE", "A number, or part of a name.")
    ] = None,
    list_devices: Annotated[
        bool, typer.Option("--list-devices", help="List the microphones and exit.")
    ] = False,
    source: options.From = None,
    target: options.To = None,
    logs: Annotated[
        list[Path] | None,
        options.text("--log", "FILE", "Also write a .srt, .vtt, .json, .txt or .html file."),
    ] = None,
    room: Annotated[
        str | None, options.text("--room", "NAME", "Let a server translate, and show it in a room.")
    ] = None,
    server: Annotated[
        str | None, options.text("--server", "URL", "Default with --room: ws://127.0.0.1:2700.")
    ] = None,
    token: options.Token = None,
    recognizer: options.Recognizer = None,
    recognizer_model: options.RecognizerModel = None,
    decoder: options.Decoder = None,
    model: options.Model = None,
    estimator_model: options.EstimatorModel = None,
    glossary: options.Glossary = None,
    preset: options.Preset = None,
    one_best: options.OneBest = False,
    config: options.ConfigFile = None,
    assignments: options.Assignments = None,
) -> None:
    """Translate a microphone as you speak. Ctrl-C ends."""
    from s2tt._io.audio.microphone import input_devices

    if list_devices:
        rows = [
            (str(d.number), d.name, f"{d.rate} Hz", "default" * d.is_default)
            for d in input_devices()
        ]
        print_table([("DEVICE", "NAME", "RATE", ""), *rows])
        return
    if glossary and (room or server):
        raise ConfigurationError("the server translates a room: give --glossary to `s2tt serve`")
    flags = {
        "from": source,
        "to": target,
        "server.token": token,
        "estimator_model": estimator_model,
        "glossary": glossary,
        "preset": preset,
        "one_best": one_best,
        **options.engines(recognizer, recognizer_model, decoder, model),
    }
    settings = options.settings(config, assignments, flags)
    from s2tt._apps.listen.main import run_microphone

    run_microphone(settings, device, logs or [], server, room)
