"""Photographs each page on a phone and a desktop, during a real talk. The docs show some."""

import base64
import io
import shutil

from playwright.sync_api import sync_playwright
from rich.console import Console
from rich.terminal_theme import MONOKAI
from rich.text import Text

from benchmarks import corpora
from benchmarks.headline import TRANSLATOR
from benchmarks.talks import SETS
from s2tt import read_result
from s2tt._io.subtitles.text import reasons, styled
from s2tt._values.samples import sample_count
from tests.support import audio
from tests.support.command import s2tt
from tests.support.editor import editing
from tests.support.pages import FAKE_DEVICES
from tests.support.server import running

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
FOLDER, DOCS = corpora.SCRATCH / "screenshots", corpora.ROOT / "docs"
MODEL = f"--set=decoders.neural.model={TRANSLATOR}"
PHONE, DESKTOP = {"width": 360, "height": 680}, {"width": 940, "height": 680}
SHEET = """<style>
body { margin: 0; padding: 20px; display: flex; gap: 20px; background: #dfe3e9; width: max-content }
img { height: 680px; border-radius: 14px; box-shadow: 0 2px 10px #0004 }
</style>"""
PATIENCE = {"timeout": 180_000}


def photograph(page, name):
    for kind, size in (("phone", PHONE), ("desktop", DESKTOP)):
        page.set_viewport_size(size)
        page.wait_for_timeout(300)
        page.screenshot(path=FOLDER / f"{name}-{kind}.png")


def side_by_side(browser, names, path):
    pictures = (base64.b64encode((FOLDER / f"{name}.png").read_bytes()).decode() for name in names)
    sheet = browser.new_page()
    sheet.set_content(SHEET + "".join(f'<img src="data:image/png;base64,{s}">' for s in pictures))
    sheet.locator("body").screenshot(path=path)


def hall(browser, url):
    speaker, overlay = browser.new_page(), browser.new_page()
    viewer = browser.new_page(locale="fr-FR", color_scheme="dark")
    speaker.goto(url)
    speaker.get_by_role("button", name="Start").click()
    speaker.locator("#qr").wait_for()
    viewer.goto(f"{url}/view/hall")
    overlay.goto(f"{url}/overlay/hall")
    viewer.locator("[role=log] p").nth(5).wait_for(**PATIENCE)
    for name, page in {"viewer": viewer, "speaker": speaker, "overlay": overlay}.items():
        photograph(page, name)
    viewer.locator("[role=button].doubt").last.click(**PATIENCE)
    photograph(viewer, "doubt")
    speaker.get_by_role("button", name="Stop").click()
    side_by_side(browser, ("speaker-desktop", "viewer-phone", "doubt-phone"), DOCS / "hall.png")


def upload(browser, url):
    page = browser.new_page()
    page.goto(f"{url}/upload")
    page.get_by_label("Spoken in").select_option("en")
    page.locator("#file").set_input_files(FOLDER / "talk.wav")
    page.get_by_text("is translated").wait_for(**PATIENCE)
    photograph(page, "upload")


def editor(browser):
    s2tt("translate", FOLDER / "talk.wav", MODEL, "--format=json", "--output-dir", FOLDER)
    with editing(FOLDER / "talk.fr.json", browser) as (page, _):
        page.keyboard.press("Alt+ArrowDown")
        page.locator(".active .alternatives button").first.wait_for(**PATIENCE)
        photograph(page, "editor")
    shutil.copy(FOLDER / "editor-desktop.png", DOCS / "review.png")


def terminal(browser):
    """The default pipeline on the opening of a talk, as `s2tt translate` prints it."""
    talk = SETS["talks"]()[0]
    flags = "--from=en", "--recognizer-model=small", MODEL, "--format=json"
    s2tt("translate", talk.path, *flags, "--output-dir", FOLDER)
    console = Console(file=io.StringIO(), record=True, width=104, highlight=False)
    for segment in read_result(FOLDER / f"{talk.name}.fr.json")[:2]:
        console.print(Text(segment.source.text, "dim"))
        for line in (styled(segment.translation, None), *reasons(segment.translation)):
            console.print(line)
    page = browser.new_page(device_scale_factor=1.5)
    page.set_content(console.export_html(theme=MONOKAI, inline_styles=True))
    page.add_style_tag(content="pre { width: max-content; padding: 16px; font-size: 14px }")
    page.locator("pre").screenshot(path=DOCS / "marks.png")


def main() -> None:
    speech = SETS["talks"]()[1].samples()[: sample_count(61)]
    corpora.write_wav(FOLDER / "talk.wav", [audio.silence(3), speech])
    flags = [*QUIET, *FAKE_DEVICES, f"--use-file-for-fake-audio-capture={FOLDER}/talk.wav"]
    serving = running(MODEL, "--recognizer-model=base", public_url="https://example.org")
    with serving as server, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=flags)
        hall(browser, server.url)
        upload(browser, server.url)
        editor(browser)
        terminal(browser)
        for kind in ("phone", "desktop"):
            names = ("speaker", "viewer", "doubt", "overlay", "upload", "editor")
            side_by_side(browser, [f"{name}-{kind}" for name in names], FOLDER / f"{kind}.png")


if __name__ == "__main__":
    main()
