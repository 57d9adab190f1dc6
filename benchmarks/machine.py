"""The hardware and the software that a figure was measured on."""

import platform
from importlib import metadata
from pathlib import Path

import psutil


def hardware() -> str:
    memory = psutil.virtual_memory().total / 2**30
    return f"{_processor()}, {psutil.cpu_count()} cores, {memory:.0f} GB"


def software() -> str:
    libraries = ", ".join(map(versioned, ("Numba", "NumPy", "SciPy")))
    return f"{platform.system()}, Python {platform.python_version()}, {libraries}"


def versioned(package: str) -> str:
    return f"{package} {metadata.version(package)}"


def _processor() -> str:
    """With its vector width, on which the solvers' speed depends."""
    source = Path("/proc/cpuinfo")
    lines = source.read_text("utf-8").splitlines() if source.exists() else []
    facts = {key.strip(): text.strip() for key, _, text in (row.partition(":") for row in lines)}
    name, flags = facts.get("model name", platform.machine()), facts.get("flags", "").split()
    return name + (" with AVX-512" if "avx512f" in flags else " with AVX2" * ("avx2" in flags))
