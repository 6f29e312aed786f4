"""The inference pool: batches, and all cores for a call that finds it idle."""

import threading
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

from s2tt_plugins._ct2.pool import InferencePool
from tests.support.server import wait_until


def test_calls_wait_for_one_that_has_all_cores_and_then_share_a_batch():
    pool, batches = InferencePool(2), []

    def double(items):
        batches.append(sorted(items))
        return [2 * item for item in items]

    with ThreadPoolExecutor(3) as callers:
        with pool.all_cores() as is_idle, pool.all_cores() as is_idle_too:
            results = [callers.submit(pool.run_batched, "kind", double, [n], 8) for n in (1, 2, 3)]
            wait_until(lambda: len(pool._waiting) == 3)
            assert (is_idle, is_idle_too, batches) == (True, False, [])
        assert [result.result() for result in results] == [[2], [4], [6]]
    assert batches == [[1, 2, 3]]


def test_no_call_gets_all_cores_while_another_runs():
    pool, started, release = InferencePool(2), threading.Event(), threading.Event()
    with ThreadPoolExecutor(1) as caller:
        running = caller.submit(pool.run, lambda: started.set() or release.wait())
        started.wait()
        with pool.all_cores() as is_idle:
            release.set()
        assert (is_idle, running.result()) == (False, True)
    with pool.all_cores() as is_idle:
        assert is_idle


@pytest.mark.parametrize(
    ("waited_s", "order"), [(1, ["urgent", "other"]), (60, ["other", "urgent"])]
)
def test_an_urgent_call_overtakes_only_one_that_has_not_waited_long(monkeypatch, waited_s, order):
    pool, done, clock = InferencePool(1), [], SimpleNamespace(monotonic=lambda: 0)
    monkeypatch.setattr("s2tt_plugins._ct2.pool.time", clock)
    with ThreadPoolExecutor(2) as callers, pool.all_cores():
        callers.submit(pool.run, done.append, "other")
        wait_until(lambda: pool._waiting)
        clock.monotonic = lambda: waited_s
        callers.submit(pool.run, done.append, "urgent", is_urgent=True)
        wait_until(lambda: len(pool._waiting) == 2)
    assert done == order
