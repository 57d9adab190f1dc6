"""Check that the pins are complete, and are wheels, on each system and Python that we support.

One universal resolution lists every wheel, and the rest needs no network.
"""

import subprocess
import sys
import tomllib
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import unquote

from packaging import tags
from packaging.markers import Marker
from packaging.requirements import Requirement
from packaging.utils import parse_wheel_filename

REQUIREMENTS = Path(__file__).parents[1] / "requirements.txt"


def manylinux(machine: str) -> list[str]:
    """What a system with glibc 2.28 can install."""
    versions = ["1", "2010", "2014", *(f"_2_{minor}" for minor in range(5, 29))]
    return [f"manylinux{version}_{machine}" for version in versions]


# sys_platform, platform_machine, the wheels' platforms, and the minor versions of Python 3.
SYSTEMS = [
    ("linux", "x86_64", manylinux("x86_64"), range(11, 16)),
    ("linux", "aarch64", manylinux("aarch64"), range(11, 16)),
    ("win32", "AMD64", ["win_amd64"], range(11, 16)),
    ("darwin", "arm64", list(tags.mac_platforms((14, 0), "arm64")), range(11, 16)),
    ("darwin", "x86_64", list(tags.mac_platforms((14, 0), "x86_64")), range(11, 14)),
]


def resolution() -> list[dict]:
    command = [sys.executable, "-m", "uv", "pip", "compile", "--quiet", REQUIREMENTS.name]
    command += ["--universal", "--python-version", "3.11", "--format", "pylock.toml"]
    lock = subprocess.check_output(command, cwd=REQUIREMENTS.parent, text=True)
    return [package for package in tomllib.loads(lock)["packages"] if "version" in package]


def faults(
    packages: list[dict], system: str, machine: str, platforms: list[str], minor: int
) -> Iterator[str]:
    environment = {
        "sys_platform": system,
        "platform_system": {"linux": "Linux", "win32": "Windows", "darwin": "Darwin"}[system],
        "os_name": "nt" if system == "win32" else "posix",
        "platform_machine": machine,
        "python_version": f"3.{minor}",
        "python_full_version": f"3.{minor}.9",
    }
    lines = REQUIREMENTS.read_text("utf-8").splitlines()
    pins = [Requirement(line) for line in lines if line[:1].isalnum()]
    pinned = {pin.name for pin in pins if not pin.marker or pin.marker.evaluate(environment)}
    usable = {
        *tags.cpython_tags((3, minor), [f"cp3{minor}"], platforms),
        *tags.compatible_tags((3, minor), f"cp3{minor}", platforms),
    }
    for package in packages:
        if "marker" in package and not Marker(package["marker"]).evaluate(environment):
            continue
        name = f"{package['name']} {package['version']}"
        files = [wheel["url"].rpartition("/")[2] for wheel in package.get("wheels", ())]
        if package["name"] not in pinned:
            yield f"{name} is not pinned"
        if not any(usable & parse_wheel_filename(unquote(file))[3] for file in files):
            yield f"{name} has no wheel"


if __name__ == "__main__":
    resolved, failed = resolution(), False
    for *target, minors in SYSTEMS:
        for version in minors:
            found = list(faults(resolved, *target, version))
            failed = failed or bool(found)
            print(f"{target[0]} {target[1]}, Python 3.{version}: {'; '.join(found) or 'ok'}")
    sys.exit(failed)
