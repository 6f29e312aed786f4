import os
from pathlib import Path

os.environ.setdefault("S2TT_CONFIG", str(Path(__file__).parents[1] / "tests/support/models.toml"))
