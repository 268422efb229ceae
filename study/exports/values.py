"""Exports with a row per participant, form, session value or test."""

from collections.abc import Mapping

import pandas as pd

from analysis.dataset import Dataset
from analysis.layout import NO_SESSION
from analysis.measures import MEASURES, Measure
from analysis.questionnaires.instruments import INSTRUMENTS, TOTAL
from analysis.questionnaires.scoring import score_form
from study.entry.details import DETAILS
from study.exports.catalog import Exported
from study.queries.dataset import Snapshot

KEYS = ["participant", "group", "session"]
_SCALES = list(dict.fromkeys(scale for instrument in INSTRUMENTS.values() for scale in instrument.scales))
_DETAIL_LABELS = {key: detail.label for key, detail in DETAILS.items()}


def label_of(measure: Measure) -> str:
    return f"{measure.label} ({measure.unit})" if measure.unit else measure.label


def participants(snapshot: Snapshot) -> Exported:
    return Exported(snapshot.dataset.participants, _DETAIL_LABELS)


def measures(snapshot: Snapshot) -> Exported:
    return Exported(snapshot.dataset.values, {})


def measures_wide(snapshot: Snapshot) -> Exported:
    dataset = snapshot.dataset
    by_session = dataset.values.pivot(index=KEYS, columns="measure", values="value").reset_index()
    present = set(zip(dataset.values["measure"], dataset.values["session"], strict=True))
    return _one_row_each(dataset, by_session, {k: label_of(m) for k, m in dataset.measures.items()}, present)


def scores(snapshot: Snapshot) -> Exported:
    rows = []
    for form in snapshot.dataset.forms:
        score = score_form(INSTRUMENTS[form.instrument], form.answers, snapshot.config.dass)
        notes = (
            f"{scale}: {each.note}" for scale, each in score.scales.items() if each.note and scale != TOTAL
        )
        rows.append(
            {key: getattr(form, key) for key in (*KEYS, "instrument")}
            | {scale: each.value for scale, each in score.scales.items()}
            | {f"{scale}_severity": each.severity for scale, each in score.scales.items()}
            | {"date": form.filled_on, "unanswered": form.answers.count(None), "note": "; ".join(notes)}
        )
    labels = _score_labels() | {
        "instrument": "Questionnaire",
        "date": "Date",
        "unanswered": "Items unanswered",
    }
    frame = pd.DataFrame(rows, columns=[*KEYS, *labels, "note"])
    return Exported(frame.astype(dict.fromkeys([*_SCALES, TOTAL], float)), labels)


def _score_labels() -> dict[str, str]:
    values = {scale: label_of(MEASURES[scale]) for scale in (*_SCALES, TOTAL)}
    return values | {f"{scale}_severity": f"{MEASURES[scale].label}, severity" for scale in _SCALES}


def scores_wide(snapshot: Snapshot) -> Exported:
    frame, labels = scores(snapshot).frame, _score_labels()
    present = {(key, session) for key in labels for session in set(frame["session"])}
    return _one_row_each(snapshot.dataset, frame, labels, present)


def _one_row_each(
    dataset: Dataset, by_session: pd.DataFrame, labels: Mapping[str, str], present: set[tuple[str, str]]
) -> Exported:
    """Spread sessions into columns `<key>_<session>`, as a repeated-measures analysis in SPSS wants them."""
    people = dataset.participants[dataset.participants["excluded"] == ""].drop(columns="excluded")
    people = people.set_index("participant", drop=False)
    at = {session: rows.set_index("participant") for session, rows in by_session.groupby("session")}
    columns, named = {}, {}
    for key, label in labels.items():
        for session in (NO_SESSION, *dataset.layout.sessions):
            if (key, session) in present:
                plain = session == NO_SESSION or len(dataset.layout.sessions) == 1
                name = key if plain else f"{key}_{session.replace(' ', '_')}"
                while name in columns or name in people.columns:
                    name += "_"
                columns[name] = at[session][key].reindex(people.index)
                named[name] = label if plain else f"{label}, {session}"
    frame = pd.concat(
        [people.iloc[:, :2], pd.DataFrame(columns, index=people.index), people.iloc[:, 2:]], axis=1
    )
    return Exported(frame.reset_index(drop=True), _DETAIL_LABELS | named)


def answers(snapshot: Snapshot) -> Exported:
    forms = snapshot.dataset.forms
    count = max((len(form.answers) for form in forms), default=0)
    items = {f"item_{number}": f"Item {number}, coded from 0" for number in range(1, count + 1)}
    rows = [
        (form.participant, form.group, form.session, form.instrument, *form.answers)
        + (None,) * (count - len(form.answers))
        for form in forms
    ]
    frame = pd.DataFrame(rows, columns=[*KEYS, "instrument", *items])
    return Exported(frame.astype(dict.fromkeys(items, "Int64")), items | {"instrument": "Questionnaire"})


def stats(snapshot: Snapshot) -> Exported:
    from analysis.stats.table import COLUMN_LABELS, tests_table
    from study.statistics import compare

    return Exported(tests_table(compare(snapshot.dataset, ())), COLUMN_LABELS)
