"""Run a psychophysiology study from the first participant to the paper's tables.

The public names are those in `__all__`. They load on first use, so that `import study` is quick.
"""

import sys
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from analysis.signals import Edit
    from study.api import Study
    from study.errors import StudyError, StudyWarning
    from study.readers.options import TableOptions

__all__ = ["Edit", "Study", "StudyError", "StudyWarning", "TableOptions"]

_HOMES = {
    "Edit": "analysis.signals",
    "Study": "study.api",
    "StudyError": "study.errors",
    "StudyWarning": "study.errors",
    "TableOptions": "study.readers.options",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'study' has no attribute '{name}'")
    return getattr(import_module(_HOMES[name]), name)


def _refuse_shadows() -> None:
    """`analysis` and `reports` are common names for a researcher's own script."""
    home = Path(__file__).resolve().parents[1]
    for name in ("analysis", "reports"):
        if name in sys.modules:
            origin = getattr(sys.modules[name], "__file__", None)
        else:
            origin = spec.origin if (spec := find_spec(name)) else None
        if origin and Path(origin).resolve().parent != home / name:
            culprit = Path(origin).parent if Path(origin).name == "__init__.py" else origin
            raise ImportError(
                f"{culprit} shadows cardio-study's own '{name}' package: Python finds it first. "
                f"Rename it, for example to my_{Path(culprit).name}."
            )


_refuse_shadows()
