"""`study plan`: the analysis plan as text, and its freezing."""

import warnings
from pathlib import Path

from analysis.measures import MEASURES
from analysis.methods import METHODS
from reports.claims.plan import freeze_text, plan_text
from reports.section import Context
from study.config import Config, as_toml
from study.entry.freeze import analysis_settings, freeze_plan, read_freeze
from study.errors import StudyError, StudyWarning
from study.files import replacing
from study.pipeline import recipes
from study.queries.dataset import load_snapshot
from study.store.folder import Store

_TEXT_FILES = (".txt", ".md", "")


def write_plan(store: Store, path: Path | None, freeze: bool) -> str:
    """Return the plan, after freezing it if asked, and write it to `path`."""
    if path is not None and (path.suffix.lower() not in _TEXT_FILES or path.is_dir()):
        raise StudyError(f"Cannot write the plan to {path}. It is plain text: end the name in .txt or .md.")
    snapshot = load_snapshot(store, needs_signals=False, for_tests=True)
    dataset, config = snapshot.dataset, store.config()
    text = plan_text(
        Context(dataset), dataset.measures, settings_lines(config, dataset.settings.plan.primary)
    )
    if freeze:
        store.require_writable()
        if path is not None:
            _write(path, text)  # A path that cannot be written must not leave the plan frozen.
        if not config.plan.primary:
            message = "The plan names no primary outcome, so every finding is exploratory. See plan.primary."
            warnings.warn(message, StudyWarning, stacklevel=2)
        freeze_plan(store, config, text, has_question=len(dataset.layout.cells) > 1)
    text += freeze_text(read_freeze(store))
    if path is not None:
        _write(path, text)
    return text


def _write(path: Path, text: str) -> None:
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="utf-8")


def settings_lines(config: Config, primary: tuple[str, ...]) -> list[str]:
    """List what shapes the primary claims, and any other setting that is not at its default."""
    flat, defaults = analysis_settings(config), analysis_settings(Config())
    methods = {MEASURES[key].method for key in primary if key in MEASURES} & set(METHODS)
    read = {key for method in methods for key in recipes.settings_of(method, flat)}
    lines = [
        f"{key} = {as_toml(value)}"
        for key, value in flat.items()
        if key in read or key.startswith(("plan.", "stats.")) or value != defaults[key]
    ]
    version = recipes.versions(["cardio-study"])["cardio-study"]
    return [*lines, f"All others are the defaults of cardio-study {version}."]
