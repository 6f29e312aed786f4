"""`s2tt review`, open in a browser."""

import re
import subprocess
from contextlib import contextmanager

from playwright.sync_api import expect

from tests.support.command import S2TT
from tests.support.server import Server, wait_until


@contextmanager
def editing(result, browser):
    log = result.with_name("log")
    with log.open("w") as file:
        process = subprocess.Popen([*S2TT, "review", result], stderr=file)
    try:
        wait_until(lambda: "Edit at" in log.read_text() or process.poll() is not None)
        link = re.search(r"Edit at (\S+)", log.read_text())[1]
        page, faults = browser.new_page(), []
        page.on("pageerror", lambda fault: faults.append(fault))
        page.goto(link)
        expect(page.locator(".segment").first).to_be_visible()
        yield page, Server(process, log, link.partition("/#")[0])
        assert not faults
    finally:
        process.kill()
        process.wait()
