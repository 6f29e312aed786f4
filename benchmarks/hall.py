"""One speaker and a thousand viewers on loopback: does every final reach everyone, and when?"""

import argparse
import asyncio
import resource
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from websockets.asyncio.client import connect

from benchmarks import corpora
from benchmarks.live_session import speak
from benchmarks.report import print_machine, print_table
from s2tt._values.samples import concatenate
from tests.support.server import running


async def view(socket):
    """Each final, unparsed so that the viewers leave the two cores to the server."""
    return [(text, time.monotonic()) async for text in socket if text.startswith('{"type":"final"')]


def talk(url):
    return speak(url, concatenate(corpora.joined(corpora.two_speakers()[:8], 0.25)), room="hall")


async def measure(count):
    with running() as server, ProcessPoolExecutor(1) as speaker:
        speaker.submit(int).result()
        url = f"ws{server.url[4:]}/v1/rooms/hall?to=fr"
        viewing = [asyncio.create_task(view(await connect(url, proxy=None))) for _ in range(count)]
        log = await asyncio.wrap_future(speaker.submit(talk, server.url))
        server.process.terminate()
        seen = await asyncio.gather(*viewing)
    ids = [f'"segment":{{"id":{segment.id},' for _, segment in log.finals]
    whole = [
        finals
        for finals in seen
        if len(finals) == len(ids)
        and all(i in text for i, (text, _) in zip(ids, finals, strict=True))
    ]
    times = np.array([[time for _, time in finals] for finals in whole])
    spread_ms = 1000 * (times - times.min(axis=0))
    return [
        (f"Viewers who got all {len(ids)} finals in order", f"{len(whole)} of {count}"),
        ("After the first viewer, 99th percentile, ms", f"{np.percentile(spread_ms, 99):.0f}"),
        ("After the first viewer, worst, ms", f"{spread_ms.max():.0f}"),
        ("Final after its last word, median, s", f"{np.median(log.final_delays()):.2f}"),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--viewers", type=int, default=1000)
    count = parser.parse_args().viewers
    _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (min(most, count + 1000), most))
    print_machine()
    print_table(["Hall", ""], asyncio.run(measure(count)))


if __name__ == "__main__":
    main()
