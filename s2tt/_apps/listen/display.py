"""Finals scroll by. On a terminal, the open segment and a level meter stay below them."""

import math
import sys
from typing import Self

import numpy as np
from rich.console import Console, Group
from rich.live import Live
from rich.text import Text

from s2tt._base.text.words import printable, spaced
from s2tt._config.schema import OutputSettings
from s2tt._io.subtitles.text import reasons, styled
from s2tt._values.events import Update
from s2tt._values.samples import Samples

LISTENING = "Listening. Ctrl-C ends."
_METER_WIDTH = 20
_QUIETEST_DB = -60.0


class Display:
    def __init__(self, settings: OutputSettings) -> None:
        self._settings = settings
        self._console = Console(highlight=False)
        self._open: list[Text] = []
        self._peak = 0.0
        self.status = LISTENING
        self._live = Live(
            console=self._console,
            get_renderable=self._footer,
            transient=True,
            refresh_per_second=10,
        )

    def __enter__(self) -> Self:
        if self._console.is_terminal:
            self._live.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._live.stop()

    def measure(self, samples: Samples) -> None:
        self._peak = max(0.7 * self._peak, float(np.abs(samples).max(initial=0)))

    def show(self, update: Update) -> None:
        segment = update.segment
        translation = styled(segment.translation, self._settings.doubt_threshold)
        lines = [translation]
        wants_source = self._settings.bilingual or self._console.is_terminal
        if wants_source and segment.source_language != segment.target_language:
            lines.insert(0, Text(printable(segment.source.text), "dim"))
        if update.is_final:
            self._open = []
            lines += reasons(segment.translation) if self._console.is_terminal else []
            self._console.print(*lines, sep="\n", soft_wrap=not self._console.is_terminal)
            sys.stdout.flush()
        else:
            stable = (word.word for word in segment.translation.words[: update.stable])
            translation.stylize("italic", len("".join(spaced(segment.translation.text, stable))))
            self._open = lines

    def _footer(self) -> Group:
        decibels = max(_QUIETEST_DB, 20 * math.log10(self._peak + 1e-9))
        lit = min(_METER_WIDTH, round(_METER_WIDTH * (1 - decibels / _QUIETEST_DB)))
        meter = Text.assemble(
            ("█" * lit, "red" if self._peak > 0.98 else "green"),
            ("░" * (_METER_WIDTH - lit), "dim"),
            f" {decibels:4.0f} dB  {self.status}",
        )
        return Group(*self._open, meter)
