"""The settings, a section at a time. Their fields are made from their declarations."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo
from rich.text import Text

from study import config
from study.api import Study
from study.errors import StudyError
from study.store.folder import CONFIG_FILE
from study.tui.dialogs.fields import Field, named
from study.tui.refusals import explained
from study.tui.tasks.outputs import output_file, written
from study.tui.tasks.results import measure_names
from study.tui.tasks.task import Job, Task
from study.tui.text import plain

_TITLE = "title"
_WRAPPED = re.compile(r"(?<!\n)\n(?!\n|- ) *")
"""A break within a paragraph of the plan. The dialog makes its own."""
_EXAMPLE = re.compile(r"(?<=such as )[\[{]([^][{}]*)[]}]")
"""A flat list or table in a description, which is written for study.toml."""
_PLAN_LABELS = {
    "plan.primary": "Primary outcomes",
    "plan.baseline": "Baseline session",
    "plan.covariates": "Covariates",
    "plan.factors": "Further factors",
    "plan.equivalence": "Equivalence bounds",
}


def sections() -> dict[str, str]:
    """Return what each section is about."""
    about = {name: " ".join((model.__doc__ or "").split()) for name, model in config.sections().items()}
    return {_TITLE: "The report's title.", **about}


def _shown(value: Any) -> str:
    """Return a value as it would be typed, without the brackets and quotes that can be left out."""
    if isinstance(value, list) and not any(
        isinstance(each, list | dict) or "," in str(each) for each in value
    ):
        return ", ".join(map(_shown, value))
    if isinstance(value, dict):
        return config.as_toml(value)[1:-1]
    return value if isinstance(value, str) else config.as_toml(value)


def _as_typed(example: re.Match[str]) -> str:
    return example[1].replace('"', "").strip()


def _field(key: str, declared: FieldInfo, value: Any, default: Any) -> Field:
    kind = declared.annotation
    choices = (False, True) if kind is bool else get_args(kind) if get_origin(kind) is Literal else ()
    options = named([_shown(each) for each in choices]) or None
    about = _EXAMPLE.sub(_as_typed, (declared.description or "") if options else config.explain(declared))
    hint = f"{about} Default: {_shown(default)}." if _shown(default) else f"{about} It may be blank."
    label = _PLAN_LABELS.get(key, key.rpartition(".")[2])
    return Field(key, label, _shown(value), hint=hint, options=options)


def _workable_order(text: str, changes: Mapping[str, str]) -> list[str]:
    """Try all changes before any is stored. One may be allowed only after another, as with a range's ends."""
    done: list[str] = []
    for key in [*changes] * len(changes):
        with suppress(StudyError):
            if key not in done:
                text = config.with_setting(text, key, changes[key])
                done.append(key)
    for key in changes.keys() - done:
        config.with_setting(text, key, changes[key])
    return done


def _store(study: Study, job: Job) -> str:
    now = study.setting()
    changes = {key: job[key] for key in job.values if job[key] != _shown(now[key])}
    for key in _workable_order(config.read_text(study.path / CONFIG_FILE), changes):
        study.configure(key, changes[key])
    stored = [f"{key} = {_shown(study.setting(key))}" for key in changes]
    return "\n".join(stored) or "Nothing was changed."


def section(study: Study, name: str) -> Task:
    now, defaults = study.setting(), config.Config().flat()
    fields = [
        _field(key, declared, now[key], defaults[key])
        for key, table, _, declared in config.fields()
        if (table or _TITLE) == name
    ]
    return Task(f"Settings: {name}", partial(_store, study), fields, verb="Save")


def plan(study: Study) -> Task:
    def show(job: Job) -> Text:
        _store(study, job)
        lines = explained(_WRAPPED.sub(" ", study.plan())).splitlines()
        return Text("\n").join(plain(each.lstrip("# "), "bold" * each.startswith("#")) for each in lines)

    def write(job: Job, freeze: bool) -> str:
        study.plan(path := target(job), freeze=freeze)
        frozen = "The plan is frozen. The report will list each later change with its date.\n"
        return frozen * freeze + job.wrote(path)

    target = partial(written, study)
    file = output_file("plan.txt", "A .txt or .md file, for a preregistration.")
    meaning = "This puts the plan and the analysis settings in the audit trail, for good, with today's date."
    then = {
        "f": Task(
            "Freeze the plan", partial(write, freeze=True), [file], (), meaning, "Freeze", writes=target
        ),
        "w": Task("Write it to a file", partial(write, freeze=False), [file], verb="Write", writes=target),
    }
    intro = "Set it before you look at the results. Put commas between names, as in: rmssd, hf, stress"
    left = "The plan is saved, but you did not freeze it. For that, press m, p, Enter and f."
    primary, *others = section(study, "plan").fields
    fields = [replace(primary, names=measure_names(study)), *others]
    return Task("The plan", show, fields, intro=intro, verb="Save, read", then=then, left=left)
