"""What each release offered and stored, in a folder of its name. `record.py` adds a folder.

A recorded folder is never changed: when a test here fails, the code has broken a promise.
"""

from pathlib import Path

HOME = Path(__file__).parent
SURFACE = "surface.json"
RELEASES = sorted(file.parent for file in HOME.glob(f"*/{SURFACE}"))
