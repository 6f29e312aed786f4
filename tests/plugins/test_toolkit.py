"""docs/plugins.md agrees with the toolkit and the example plugin."""

import inspect
import re

from s2tt import toolkit
from tests.support.places import ROOT

PAGE = (ROOT / "docs/plugins.md").read_text("utf-8")
ROWS = re.findall(r"^\| `(\w+)(?:\((.*?)\))?` \| \S", PAGE.partition("## The toolkit")[2], re.M)


def test_the_table_explains_every_name_and_no_other():
    assert sorted(name for name, _ in ROWS) == sorted(toolkit.__all__)


def test_the_table_gives_the_real_parameters():
    for name, listed in ROWS:
        if listed:
            shown = listed.split(", ")
            real = list(inspect.signature(getattr(toolkit, name)).parameters.values())
            assert shown == [parameter.name for parameter in real[: len(shown)]], name
            assert all(p.default is not p.empty for p in real[len(shown) :]), name


def test_the_tutorial_shows_the_code_of_the_example():
    example = ROOT / "plugins/example"
    files = [*example.glob("*.py"), example / "pyproject.toml"]
    code = "".join(file.read_text("utf-8") for file in files)
    blocks = re.findall(r"^```(?:python|toml)\n(.*?)^```", PAGE, re.M | re.S)
    assert any("class NBestRecognizer" in block for block in blocks)
    for block in blocks:
        assert block in code
