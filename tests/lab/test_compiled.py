import subprocess
import sys

PROGRAM = """
from typing import NamedTuple
import numba
from s2tt._lab.bitext.compiled import compiled

class {name}(NamedTuple):
    size: int

@{decorator}
def double(value):
    return 2 * value.size

print(double({name}(21)))
"""


def test_the_cache_of_an_earlier_release_may_name_classes_that_are_gone(tmp_path):
    file = tmp_path / "program.py"
    for name, decorator in (("Old", "numba.njit(cache=True)"), ("New", "compiled")):
        file.write_text(PROGRAM.format(name=name, decorator=decorator))
        result = subprocess.run([sys.executable, file], capture_output=True, text=True)
        assert result.stdout == "42\n", result.stderr
