"""Proves that s2tt installs with no compiler, by resolving it for each Python and platform.

pip takes a package's newest release even if that has no wheel. So the versions are first chosen as
pip would choose them, and then those very versions must resolve from wheels alone.
"""

import os
import subprocess
import sys
import tomllib
from concurrent.futures import ThreadPoolExecutor
from importlib.metadata import distribution
from itertools import product
from pathlib import Path

PYTHONS = ("3.11", "3.12", "3.13", "3.14")
PLATFORMS = (
    "x86_64-pc-windows-msvc",
    "aarch64-apple-darwin",
    "x86_64-manylinux_2_28",
    "aarch64-manylinux_2_28",
)
OLDEST_MACOS = "14.0"
EXTRAS = ("train", "cluster")
PURE_SOURCES = ("srt",)
"""These have no wheel, but hold only Python, which pip packs by itself. Vosk needs `srt`."""
WINDOWS_ON_ARM, LACKING_ON_ARM = "aarch64-pc-windows-msvc", "text2num"


def requirements() -> list[str]:
    text = (Path(__file__).parent.parent / "pyproject.toml").read_text("utf-8")
    project = tomllib.loads(text)["project"]
    extras = project["optional-dependencies"]
    return [*project["dependencies"], *(line for extra in EXTRAS for line in extras[extra])]


def resolve(lines: list[str], python: str, platform: str, *flags: str) -> list[str]:
    """Raises LookupError with the resolver's reason."""
    command = [sys.executable, "-m", "uv", "pip", "compile", "-", "--no-header", "--no-annotate"]
    result = subprocess.run(
        [*command, "--python-version", python, "--python-platform", platform, *flags],
        input="\n".join(lines),
        capture_output=True,
        text=True,
        env=os.environ | {"MACOSX_DEPLOYMENT_TARGET": OLDEST_MACOS},
    )
    if result.returncode:
        raise LookupError(result.stderr.strip())
    return result.stdout.splitlines()


def fault(lines: list[str], python: str, platform: str) -> str:
    wheels_only = ["--only-binary", ":all:", *(f"--no-binary={name}" for name in PURE_SOURCES)]
    try:
        resolve(resolve(lines, python, platform), python, platform, "--no-deps", *wheels_only)
    except LookupError as error:
        return str(error)
    return ""


def main() -> int:
    lines, targets = requirements(), list(product(PYTHONS, PLATFORMS))
    for name in PURE_SOURCES:
        if "-none-any" not in (distribution(name).read_text("WHEEL") or ""):
            sys.exit(f"{name} was built for this platform, so it needs a compiler")
    with ThreadPoolExecutor(2) as pool:
        faults = list(pool.map(lambda target: fault(lines, *target), targets))
    for (python, platform), reason in zip(targets, faults, strict=True):
        print(f"Python {python} on {platform}: {reason or 'needs no compiler'}")
    # Windows on Arm is not promised, but nothing more may come to be missing there.
    others = [line for line in lines if not line.startswith(LACKING_ON_ARM)]
    faults.append(fault(others, PYTHONS[-1], WINDOWS_ON_ARM))
    print(f"Python {PYTHONS[-1]} on {WINDOWS_ON_ARM}: {faults[-1] or f'lacks {LACKING_ON_ARM}'}")
    return int(any(faults))


if __name__ == "__main__":
    sys.exit(main())
