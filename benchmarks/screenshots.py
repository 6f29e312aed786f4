"""Photographs the pages during a real talk, and the editor after it, for the docs."""

import base64
import shutil

import numpy as np
from playwright.sync_api import sync_playwright

from benchmarks import corpora
from tests.support import audio
from tests.support.command import s2tt
from tests.support.editor import editing
from tests.support.places import MEETING
from tests.support.server import running

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
FAKE_MICROPHONE = ["--use-fake-ui-for-media-stream", "--use-fake-device-for-media-stream"]
PHONE = {"viewport": {"width": 360, "height": 680}, "locale": "fr-FR", "color_scheme": "dark"}
SHEET = """<body style="margin:0;padding:20px;display:flex;gap:20px;background:#dfe3e9">
<style>img { height: 680px; border-radius: 14px; box-shadow: 0 2px 10px #0004 }</style>"""


def photograph(browser, url):
    speaker = browser.new_page(viewport={"width": 940, "height": 680})
    speaker.goto(url)
    speaker.get_by_role("button", name="Start").click()
    speaker.locator("#qr").wait_for()
    viewer, overlay = browser.new_page(**PHONE), browser.new_page()
    viewer.goto(f"{url}/view/hall")
    overlay.goto(f"{url}/overlay/hall")
    viewer.locator("[role=log] p").nth(3).wait_for(timeout=120_000)
    viewer.locator(".partial .text:visible").wait_for()
    pages = {"viewer": viewer, "speaker": speaker, "overlay": overlay}
    pictures = {name: page.screenshot() for name, page in pages.items()}
    viewer.locator("button.doubt").last.click()
    return pictures | {"doubt": viewer.screenshot()}


def photograph_editor(browser, folder):
    s2tt("translate", folder / "talk.wav", "--from=en", "--format=json", "--output-dir", folder)
    with editing(folder / "talk.fr.json", browser) as (page, _):
        page.set_viewport_size({"width": 1100, "height": 620})
        page.keyboard.press("Alt+ArrowDown")
        page.locator(".active .alternatives button").first.wait_for()
        page.screenshot(path=corpora.ROOT / "docs" / "review.png")


def main() -> None:
    folder = corpora.SCRATCH / "screenshots"
    speech = audio.read(MEETING)
    # Noise gives the recogniser something to doubt.
    noise = np.random.default_rng(0).normal(0, 0.6 * speech.std(), len(speech))
    corpora.write_wav(folder / "talk.wav", [audio.silence(3), 0.7 * (speech + noise)])
    flags = [*QUIET, *FAKE_MICROPHONE, f"--use-file-for-fake-audio-capture={folder}/talk.wav"]
    with running(public_url="https://example.org") as server, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=flags)
        pictures = photograph(browser, server.url)
        for name, picture in pictures.items():
            (folder / f"{name}.png").write_bytes(picture)
        shown = (base64.b64encode(pictures[n]).decode() for n in ("speaker", "viewer", "doubt"))
        sheet = browser.new_page(viewport={"width": 1740, "height": 720})
        sheet.set_content(SHEET + "".join(f'<img src="data:image/png;base64,{s}">' for s in shown))
        sheet.screenshot(path=corpora.ROOT / "docs" / "hall.png")
        photograph_editor(browser, folder)


if __name__ == "__main__":
    main()
