"""Measures cardio-study beside its peers in one run, and prints Markdown tables. See `make bench`."""

import argparse
import os
import platform
import tempfile
import warnings
from importlib import import_module
from pathlib import Path

PARTS = {
    "beats": "accuracy",
    "hrv": "cleaning",
    "noise": "accuracy",
    "breaths": "accuracy",
    "pulses": "wearables",
    "derived": "wearables",
    "speed": "speed",
    "peers": "speed",
    "cores": "speed",
    "importing": "importing",
    "lists": "lists",
    "stats": "stats",
    "sessions": "stats",
    "long": "scale",
    "cohort": "scale",
    "report": "report",
    "status": "status",
    "groups": "groups",
    "models": "models",
    "claims": "claims",
}


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.bench", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}; by default all")
    chosen = parser.parse_args().parts or list(PARTS)
    if unknown := set(chosen) - set(PARTS):
        parser.error(f"no such part: {', '.join(unknown)}")
    os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"
    warnings.simplefilter("ignore")  # The peers warn freely.
    from study.pipeline.recipes import versions

    found = versions(["cardio-study", "numpy", "scipy", "neurokit2", "wfdb", "physio"])
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    print(", ".join(f"{name} {version}" for name, version in found.items()))
    for part in chosen:
        print(f"\n## {part}\n", flush=True)
        with tempfile.TemporaryDirectory() as scratch:
            getattr(import_module(f"{__package__}.{PARTS[part]}"), part)(Path(scratch))


if __name__ == "__main__":
    main()
