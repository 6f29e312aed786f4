"""How many simultaneous streams of real talks a machine carries."""

import argparse
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from benchmarks.headline import LOGS, TRANSLATOR
from benchmarks.live_session import speak
from benchmarks.report import print_machine, print_table
from benchmarks.talks import SETS
from tests.support.server import running

MOST_DELAY_S = 5.0


def trial(url, talks, count):
    """Each stream speaks every talk, and starts with another one."""
    orders = [[talks[(n + k) % len(talks)] for k in range(len(talks))] for n in range(count)]

    def stream(order):
        return [(talk, speak(url, talk.samples(), target="de")) for talk in order]

    with ThreadPoolExecutor(count) as pool:
        runs = [run for own in pool.map(stream, orders) for run in own]
    for number, (_, log) in enumerate(runs):
        log.save(LOGS / f"capacity-{count}-{number}.jsonl")
    own = [delay for _, log in runs for delay in log.final_delays()]
    true = [delay for talk, log in runs for delay in log.sentence_delays(talk.sentences)]
    cells = (
        "{:.1f}, {:.1f}; {:.0%}".format(
            *np.percentile(d, [50, 95]), np.mean(np.less(d, MOST_DELAY_S))
        )
        for d in (own, true)
    )
    return count, *cells, f"{sum(log.dropped_s for _, log in runs):.0f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("streams", type=int, nargs="+")
    parser.add_argument("--speech", choices=SETS, default="talks")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    arguments = parser.parse_args()
    settings = [f"decoders.neural.model={TRANSLATOR}", *arguments.set]
    flags = ["--from=en", "--to=de", *(f"--set={setting}" for setting in settings)]
    print_machine(settings)
    with running(*flags, max_streams=max(arguments.streams)) as server:
        rows = [trial(server.url, SETS[arguments.speech](), n) for n in arguments.streams]
    shape = f"median, 95th percentile; share within {MOST_DELAY_S:g} s"
    header = [f"After the segment: {shape}", "After the true sentence", "Skipped, s"]
    print_table(["Streams", *header], rows)


if __name__ == "__main__":
    main()
