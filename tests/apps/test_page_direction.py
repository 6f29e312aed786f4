"""A right-to-left text that begins with a Latin name, in the page and the editor."""

from importlib.resources import files

import pytest

from s2tt._base.text.direction import RIGHT_TO_LEFT
from tests.io.test_subtitle_scripts import AR, said
from tests.io.test_subtitles import written
from tests.support.editor import editing

DIRECTION = "e => getComputedStyle(e).direction"
LEFT_EDGES = "all => all.map(e => e.getBoundingClientRect().left)"
DRAW = """async event => {
  const { Subtitles } = await import(new URL("subtitles.js", document.querySelector("script").src));
  document.body.replaceChildren();
  new Subtitles(document.body, () => { document.title = "opened"; }).show(event);
}"""


@pytest.fixture
def result(tmp_path):
    (tmp_path / "talk.json").write_text(written("json", [said(AR, "ar")]), "utf-8")
    return tmp_path / "talk.json"


def assert_order(words):
    iphone, arrived, to, new, york, in_, year = words.evaluate_all(LEFT_EDGES)
    assert year < in_ < new < york < to < arrived < iphone


def test_the_html_output(browser):
    page = browser.new_page()
    page.set_content(written("html", [said(AR, "ar")]))
    assert_order(page.locator(".translation > *"))


def test_the_editor_and_live_subtitles(result, browser):
    with editing(result, browser) as (page, _):
        assert page.locator(".translation textarea").evaluate(DIRECTION) == "rtl"
        assert page.locator(".source textarea").evaluate(DIRECTION) == "ltr"
        doubted = said(AR, "ar", doubtful=["New", "York"]).to_dict()
        page.evaluate(DRAW, {"type": "final", "language": "ar", "segment": doubted})
        assert_order(page.locator(".text > *"))
        page.get_by_role("button", name="York (?)").press("Enter")
        assert page.title() == "opened"


def test_the_pages_know_the_same_languages():
    script = (files("s2tt._apps.server") / "pages" / "subtitles.js").read_text("utf-8")
    assert str(list(RIGHT_TO_LEFT)).replace("'", '"') in script
