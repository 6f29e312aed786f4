"""Whether memory and delay stay flat while one live stream runs for a long time."""

import argparse
import threading

import numpy as np

from benchmarks.headline import LOGS, TRANSLATOR
from benchmarks.live_session import speak
from benchmarks.report import print_machine, print_table
from benchmarks.talks import SETS
from s2tt._values.samples import concatenate, sample_count
from tests.support.server import running


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=int, default=60)
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    arguments = parser.parse_args()
    settings = [f"decoders.neural.model={TRANSLATOR}", *arguments.set]
    # The talks come round again, so that each round has the same speech.
    talks = concatenate(talk.samples() for talk in SETS["talks"]())
    round_s = len(talks) / sample_count(1)
    rounds = max(2, round(60 * arguments.minutes / round_s))
    memory, done = [], threading.Event()
    with running("--from=en", "--to=de", *(f"--set={setting}" for setting in settings)) as server:

        def watch_memory() -> None:
            while not done.wait(1):
                memory.append(server.metric("process_resident_memory_bytes") / 2**20)

        threading.Thread(target=watch_memory, daemon=True).start()
        log = speak(server.url, np.tile(talks, rounds), target="de")
        done.set()
    log.save(LOGS / "endurance.jsonl")
    print_machine(settings)
    delays = (log.final_delays(n * round_s, (n + 1) * round_s) for n in range(rounds))
    rows = (
        (f"{(n + 1) * round_s / 60:.0f}", f"{np.median(own):.2f}", f"{np.median(used):.0f}")
        for n, (own, used) in enumerate(zip(delays, np.array_split(memory, rounds), strict=True))
    )
    print_table(["Until minute", "Median delay of finals, s", "Median memory, MB"], rows)


if __name__ == "__main__":
    main()
