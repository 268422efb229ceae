"""The study's `Dataset` with nothing in it that identifies. Every shared table is computed from that one.

So a sentence such as "it hangs on one person" comes out with the new code, and needs no editing.
"""

import re
import secrets
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import chain, count
from typing import NoReturn

import pandas as pd

from analysis.dataset import PARTICIPANT_COLUMNS, Dataset
from analysis.layout import NO_SESSION, Cell, Layout, Occasion
from analysis.measures import MEASURES
from analysis.settings import Settings
from analysis.stats.participants import included_people
from study.entry.details import ORDER, THEN
from study.entry.names import fold
from study.sharing.columns import Columns
from study.sharing.telling import Telling

_FAILED = "the recording could not be analysed, wholly or in part"


@dataclass(frozen=True)
class Anonymous:
    dataset: Dataset
    details: tuple[str, ...]
    """The columns of `dataset.participants` that are shared."""
    excluded: Mapping[str, int]
    """How many, by group."""
    codes: Mapping[str, str]
    """The new code for each old one. It is never stored."""
    names: Mapping[str, str]
    """What each group, session and condition is called."""
    unnamed: Mapping[str, str]
    """What the settings call each column or measure that is not shared."""


def anonymise(dataset: Dataset, columns: Columns, withheld: Collection[str], allocation: str) -> Anonymous:
    """Rows come in the order of the new codes, which is random."""
    everyone, people = dataset.participants, included_people(dataset)
    codes = _new_codes(people["participant"].tolist(), everyone["participant"].tolist())
    names = _design_names(dataset.layout, columns)

    def moved(frame: pd.DataFrame) -> pd.DataFrame:
        maps = {"participant": codes, "group": names, "session": names}
        frame = frame.assign(**{key: frame[key].map(new) for key, new in maps.items() if key in frame})
        return frame.sort_values("participant", kind="stable", ignore_index=True)

    kept, renamed = columns.measures(), {old: new for old, new in names.items() if old != new}
    for name in (each for each in people.columns if fold(each) == ORDER and people[each].dtype != float):
        orders = [THEN.join(renamed.get(each, each) for each in text.split(THEN)) for text in people[name]]
        people = people.assign(**{name: orders})
    details = moved(columns.details(people))
    blank = {
        key: "" if key in ("sex", "education", "excluded") else float("nan") for key in PARTICIPANT_COLUMNS
    }
    values = dataset.values.assign(note=_notes(dataset))
    forms = (
        replace(
            f,
            participant=codes[f.participant],
            group=names[f.group],
            session=names[f.session],
            filled_on=None,
        )
        for f in dataset.forms
    )
    left_out = [*sorted(withheld), *(key for key in dataset.measures if key not in kept)]
    unnamed = {name: f"withheld_{number}" for number, name in enumerate(left_out, 1)}
    for old, new in unnamed.items():  # It may be a stratum.
        allocation = re.sub(rf"(?:(?<=by )|(?<=, )|(?<=and )){re.escape(old)}(?=[,.]| and )", new, allocation)
    # Each field is named, so that one which `Dataset` gains stays out until it is judged here.
    shared = Dataset(
        title="Simulated data set" if dataset.simulated else "Shared data set",
        design=dataset.design,
        simulated=dataset.simulated,
        layout=_layout(dataset.layout, names, columns.telling),
        settings=_settings(dataset.settings, renamed, unnamed),
        versions=dataset.versions,
        participants=details.assign(**{key: value for key, value in blank.items() if key not in details}),
        notes={},
        measures={key: dataset.measures[key] for key in kept},
        values=moved(values[values["measure"].isin(kept)]),
        forms=tuple(sorted(forms, key=lambda form: form.participant)),
        recorded=(),
        epochs=dataset.epochs.iloc[:0],
        windows=_not_shared,
        traces=_not_shared,
        instruments=dataset.instruments,
        allocation=allocation,
    )
    left = everyone.loc[~everyone["participant"].isin(codes), "group"]
    excluded = left.map(lambda group: names.get(group, "no group")).value_counts().sort_index().to_dict()
    return Anonymous(shared, tuple(details.columns), excluded, codes, names, unnamed)


def _settings(settings: Settings, renamed: Mapping[str, str], unnamed: Mapping[str, str]) -> Settings:
    """A withheld outcome keeps its place in the plan, so that readers see that there was one."""
    by_folded = {fold(old): new for old, new in renamed.items()}
    hidden = {fold(old): new for old, new in unnamed.items()}

    def listed(names: Iterable[str]) -> tuple[str, ...]:
        return tuple(hidden.get(fold(name), name) for name in names)

    plan, stats = settings.plan, settings.stats
    in_plan = {
        "baseline": by_folded.get(fold(plan.baseline), plan.baseline),
        "equivalence": dict(zip(listed(plan.equivalence), plan.equivalence.values(), strict=True)),
        **{key: listed(getattr(plan, key)) for key in ("primary", "covariates", "factors")},
    }
    in_stats = {
        "control_group": by_folded.get(fold(stats.control_group), stats.control_group),
        **{key: listed(getattr(stats, key)) for key in ("log_measures", "log1p_measures")},
    }
    return settings.model_copy(
        update={"plan": plan.model_copy(update=in_plan), "stats": stats.model_copy(update=in_stats)}
    )


def _not_shared(*_: str) -> NoReturn:
    raise LookupError("A shared data set holds no windows or traces.")


def _new_codes(people: Collection[str], taken: Collection[str]) -> dict[str, str]:
    """Number people in an order that the system draws. No new code can be mistaken for an old one."""
    old = {fold(code).rstrip("0123456789") for code in taken}
    prefixes = chain("SRXZ", ("S" * length for length in count(2)))
    prefix = next(each for each in prefixes if fold(each) not in old)
    width = max(len(str(len(people))), 2)
    shuffled = secrets.SystemRandom().sample(list(people), len(people))
    return {code: f"{prefix}{number:0{width}}" for number, code in enumerate(shuffled, 1)}


def _design_names(layout: Layout, columns: Columns) -> dict[str, str]:
    """A group, session or condition that is called after a day or a person gets a number instead."""
    sessions = list(dict.fromkeys(layout.occasion(each).session for each in layout.sessions))
    names = {NO_SESSION: NO_SESSION}
    taken = set(map(fold, (*layout.groups, *sessions, *layout.conditions)))
    for kind, own in (("group", layout.groups), ("session", sessions), ("condition", layout.conditions)):
        for place, name in enumerate(own, 1):
            if name not in names and (reason := columns.telling.surely(name)):
                names[name] = next(f"{kind} {n}" for n in count(place) if f"{kind} {n}" not in taken)
                taken.add(names[name])
                columns.notes.append(f"The {kind} '{name}' is called '{names[name]}', for {reason}.")
            names.setdefault(name, name)
    return names | {each.name: _occasion(each, names).name for each in layout.occasions}


def _occasion(old: Occasion, names: Mapping[str, str]) -> Occasion:
    return Occasion(names[old.session], names[old.condition])


def _layout(layout: Layout, names: Mapping[str, str], telling: Telling) -> Layout:
    def safe(text: str) -> str:
        return "" if telling.surely(text) else text

    return Layout(
        tuple(names[group] for group in layout.groups),
        tuple(names[session] for session in layout.sessions),
        tuple(
            Cell(
                names[c.group],
                names[c.session],
                safe(c.label),
                c.planned_s,
                c.paced_breathing_rate,
                safe(c.posture),
            )
            for c in layout.cells
        ),
        tuple(_occasion(each, names) for each in layout.occasions),
    )


def _notes(dataset: Dataset) -> pd.Series:
    """A value's note is our own wording, but the cause of a failure can quote a file's name or contents."""
    values = dataset.values
    failed = [(each.participant, each.session) for each in dataset.recorded if each.failure]
    in_failed = pd.MultiIndex.from_frame(values[["participant", "session"]]).isin(failed)
    from_signals = values["measure"].isin([key for key in dataset.measures if key in MEASURES])
    return values["note"].mask(in_failed & from_signals & values["value"].isna(), _FAILED)
