"""A real talk for 2,000 viewers on two servers, one of which is killed. Then Redis is stopped."""

import argparse
import asyncio
import multiprocessing
import re
import resource
import tempfile
import threading
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack, suppress

import aiohttp
import numpy as np

from benchmarks.headline import LIVE_FLAGS
from benchmarks.live_session import speak
from benchmarks.report import print_machine, print_table
from benchmarks.talks import SETS
from tests.support.programs import Redis
from tests.support.relay import relaying
from tests.support.server import running, wait_until

KILL_S, STOP_S, START_S, AFTER_S = 45, 70, 78, 6
FINAL = re.compile(r'{"type":"final".*?"id":(\d+)')


async def view(session, urls, seen):
    """As the page does, it reconnects and skips repeats. It parses no more than it must."""
    for url in urls:
        with suppress(aiohttp.ClientError):
            async with session.ws_connect(f"{url}/v1/rooms/hall?to=de&heartbeat=1") as socket:
                async for message in socket:
                    if found := FINAL.match(str(message.data)):
                        seen.setdefault(int(found[1]), time.monotonic())
        await asyncio.sleep(np.random.default_rng().uniform(0.25, 0.75))


def audience(urls, count, stop):
    """For each viewer, when each final came, in the order of their coming."""

    async def watch():
        seen = [{} for _ in range(count)]
        async with aiohttp.ClientSession(connector=aiohttp.TCPConnector(limit=0)) as session:
            orders = [[urls[n % 2], *[urls[1]] * 20] for n in range(count)]
            tasks = [
                asyncio.create_task(view(session, *own)) for own in zip(orders, seen, strict=True)
            ]
            await asyncio.to_thread(stop.wait)
            for task in tasks:
                task.cancel()
        return seen

    return asyncio.run(watch())


def measure(count):
    talk = max(SETS["talks"](), key=lambda own: own.sentences[-1].end)
    with ExitStack() as stack:
        redis = stack.enter_context(Redis(stack.enter_context(tempfile.TemporaryDirectory())))
        servers = [
            stack.enter_context(running(*LIVE_FLAGS, store=redis.url, max_viewers=count))
            for _ in "ab"
        ]
        relay, spawning = (
            stack.enter_context(relaying(servers[0].url)),
            multiprocessing.get_context("spawn"),
        )
        stop = stack.enter_context(spawning.Manager()).Event()
        pool = stack.enter_context(ProcessPoolExecutor(1, spawning))
        stack.callback(stop.set)
        watching = pool.submit(audience, [server.url for server in servers], count, stop)
        wait_until(lambda: sum(server.metric("s2tt_viewers") for server in servers) == count)

        def kill():
            relay.target = servers[1].url
            servers[0].process.kill()

        for seconds, trouble in ((KILL_S, kill), (STOP_S, redis.stop), (START_S, redis.start)):
            threading.Timer(seconds, trouble).start()
        log = speak(relay.url, talk.samples(), target="de", room="hall")
        time.sleep(AFTER_S)
        stop.set()
        seen, reports = watching.result(), servers[1].log
    ids = [segment.id for _, segment in log.finals]
    whole = np.array([list(own.values()) for own in seen if list(own) == ids])
    spread_ms = 1000 * (whole - whole.min(axis=0))
    calm = spread_ms[:, [moment < KILL_S - 1 for moment, _ in log.finals]]
    is_reported = " fails " in reports and "works again" in reports
    return [
        (f"Viewers who got all {len(ids)} finals in order", f"{len(whole)} of {count}"),
        (
            "After the first viewer, on two servers: 99th percentile",
            f"{np.percentile(calm, 99):.0f} ms",
        ),
        (
            "The same for the whole talk, with both failures",
            f"{np.percentile(spread_ms, 99):.0f} ms",
        ),
        (
            "Final after its last word: median, worst",
            "{:.1f} s, {:.1f} s".format(*np.percentile(log.final_delays(), [50, 100])),
        ),
        (
            "Audio lost",
            f"{sum(e.end - e.start for _, e in log.events if not hasattr(e, 'segment')):.0f} s",
        ),
        ("The stop of Redis, and its return, are reported", "yes" if is_reported else "no"),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--viewers", type=int, default=2000)
    count = parser.parse_args().viewers
    _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (min(most, count + 1000), most))
    print_machine()
    print_table(["Hall", ""], measure(count))


if __name__ == "__main__":
    main()
