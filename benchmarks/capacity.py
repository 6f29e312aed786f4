"""How many simultaneous streams a machine carries with each recogniser."""

import argparse
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from benchmarks import corpora
from benchmarks.live_session import speak
from benchmarks.report import print_machine, print_table
from s2tt._values.samples import concatenate, sample_count
from tests.support.server import running

STREAM_S = 30
MOST_DELAY_S = 4.0


def trial(url, speech, count):
    """Each stream starts at another place in the speech."""
    step = len(speech) // count
    streams = [np.roll(speech, -n * step)[: sample_count(STREAM_S)] for n in range(count)]
    with ThreadPoolExecutor(count) as pool:
        logs = list(pool.map(lambda samples: speak(url, samples), streams))
    median, high = np.percentile([delay for log in logs for delay in log.final_delays()], [50, 95])
    dropped = sum(log.dropped_s for log in logs)
    verdict = "yes" if high <= MOST_DELAY_S and not dropped else "no"
    return count, f"{median:.1f}", f"{high:.1f}", f"{dropped:.0f}", verdict


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("recognizer")
    parser.add_argument("streams", type=int, nargs="+")
    parser.add_argument("--recognizer-model")
    arguments = parser.parse_args()
    flags = ["--from=en", f"--recognizer={arguments.recognizer}"]
    if arguments.recognizer_model:
        flags.append(f"--recognizer-model={arguments.recognizer_model}")
    speech = concatenate(corpora.joined(corpora.report_clips()[:60], 0.25))
    print_machine()
    with running(*flags, max_streams=max(arguments.streams)) as server:
        rows = [trial(server.url, speech, count) for count in arguments.streams]
    header = [f"Streams of {arguments.recognizer}", "Median delay, s", "95th percentile, s"]
    print_table([*header, "Dropped, s", "Carried"], rows)


if __name__ == "__main__":
    main()
