"""Shows the log of a live run in the terminal, as its reader saw it."""

import argparse
import time
from pathlib import Path

from benchmarks.live_log import Log
from s2tt._apps.listen.display import Display
from s2tt._config.schema import OutputSettings
from s2tt._values.events import Update


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("log", type=Path, help="from `headline`, `capacity` or `endurance`")
    parser.add_argument("--speed", type=float, default=1.0)
    arguments = parser.parse_args()
    began = time.monotonic()
    with Display(OutputSettings(bilingual=True)) as display:
        for moment, event in Log.load(arguments.log).events:
            time.sleep(max(0, began + moment / arguments.speed - time.monotonic()))
            display.status = f"{moment:.1f} s"
            if isinstance(event, Update):
                display.show(event)
            else:
                print(event)


if __name__ == "__main__":
    main()
