"""Building the `Dataset` that statistics, exports and reports work from."""

import math
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import pandas as pd
from sqlmodel import col, select

from analysis.claims.flags import flag_values
from analysis.dataset import EPOCH_COLUMNS, PARTICIPANT_COLUMNS, VALUE_COLUMNS, Dataset, Form
from analysis.layout import Layout
from analysis.measures import MEASURES, Measure
from analysis.questionnaires.instruments import Instrument
from analysis.questionnaires.scoring import score_form
from study.config import Config
from study.entry.allocation.sentence import allocation_sentence
from study.entry.details import DETAILS
from study.entry.freeze import note_hand_edits
from study.entry.questionnaires import Catalog
from study.entry.roster import Roster, holds_waiting
from study.entry.withheld import public_detail, warn_of_newly_withheld, withheld_covariates, withheld_measures
from study.errors import StudyWarning
from study.pipeline import recipes
from study.pipeline.plan import effective_config, make_plan
from study.queries.current import Place, SignalResults, is_current, require_current
from study.queries.named import resolve_names
from study.store.database import Db
from study.store.folder import Store
from study.store.model import Info, OutsideValue, Participant, Questionnaire

NO_GROUP = "no group was given"
_STATISTICS_SOFTWARE = ("cardio-study", "numpy", "scipy", "pandas", "statsmodels", "pingouin")
_SIGNIFICANT_DIGITS, _MOST_DECIMALS = 3, 8
_Value = tuple[Place, str, float | None, str]


@dataclass(frozen=True)
class Snapshot:
    """One consistent reading of a study."""

    dataset: Dataset
    config: Config
    signals: SignalResults
    store: Store
    is_whole: bool
    """False where signal results were left out for being out of date."""


def load_snapshot(store: Store, *, needs_signals: bool, for_tests: bool) -> Snapshot:
    """Read the study.

    Without `needs_signals`, signal results that are out of date are left out instead of refused. With
    `for_tests`, people who are waiting for a group count as excluded, and do not form a group of their own.
    """
    note_hand_edits(store)
    with store.reading() as db:
        named = resolve_names(db, store.config())
        config, roster = effective_config(db, named.config), Roster(db)
        for remark in named.remarks() if for_tests else ():
            warnings.warn(remark, StudyWarning, stacklevel=2)
        private, private_measures = (
            withheld_covariates(db, config.privacy),
            withheld_measures(db, config.privacy),
        )
        warn_of_newly_withheld(db, private | private_measures)
        layout, excluded = _exclusions(roster, for_tests)
        people = {person.id: person for person in roster.people.values() if not excluded[person.id]}
        plans = [plan for plan in make_plan(db, config) if plan.recording.participant_id in people]
        if needs_signals:
            require_current(plans)
        signals = SignalResults(store, roster, plans if is_current(plans) else [])
        catalog, forms = Catalog(db, config.dass), tuple(_forms(db, roster, people))
        outside = [v for v in _outside_values(db, roster, people) if v[1] not in private_measures]
        values = _merge([*signals.values(db), *_scores(forms, catalog.own)], outside)
        # Unless the extended measures are asked for, an imported one of the same name is the user's own.
        theirs = set() if config.hrv.extended else {key for _, key, _, _ in outside}
        ours = {key: each for key, each in MEASURES.items() if not (each.extended and key in theirs)}
        measures = _measures(values, outside, ours | catalog.measures())
        info = db.exec(select(Info)).one()
        dataset = Dataset(
            title=config.title,
            design=info.design,
            simulated=info.simulated,
            layout=layout,
            settings=config.analysis(),
            versions=recipes.versions(_STATISTICS_SOFTWARE) | signals.versions(db),
            participants=_participants(roster, excluded).drop(columns=list(private)),
            notes={person.code: person.notes for person in roster.people.values() if person.notes},
            measures=measures,
            values=flag_values(_values_frame(values, measures, roster), measures),
            forms=forms,
            recorded=tuple(signals.recorded(db)),
            epochs=pd.DataFrame(signals.epochs(db), columns=list(EPOCH_COLUMNS)),
            windows=signals.windows,
            traces=signals.traces,
            instruments=catalog.own,
            allocation=allocation_sentence(roster),
        )
    return Snapshot(dataset, config, signals, store, is_current(plans))


def _exclusions(roster: Roster, for_tests: bool) -> tuple[Layout, dict[int, str]]:
    layout, people = roster.layout(), roster.people.values()
    waiting = {group.id: group.name for group in roster.groups if holds_waiting(group)}
    if not for_tests or all(person.group_id in waiting for person in people):
        waiting = {}
    layout = replace(
        layout,
        groups=tuple(name for name in layout.groups if name not in waiting.values()),
        cells=tuple(cell for cell in layout.cells if cell.group not in waiting.values()),
    )
    return layout, {
        p.id: str(public_detail(p, "excluded")) or NO_GROUP * (p.group_id in waiting) for p in people
    }


def _participants(roster: Roster, excluded: Mapping[int, str]) -> pd.DataFrame:
    people = list(roster.people.values())
    columns: dict[str, pd.Series] = {
        "participant": pd.Series([person.code for person in people], dtype=str),
        "group": pd.Series([roster.group_of(person).name for person in people], dtype=str),
    }
    for key in PARTICIPANT_COLUMNS[2:]:
        kind = {"text": str, "number": float, "date": object}[DETAILS[key].kind]
        columns[key] = pd.Series([public_detail(person, key) for person in people], dtype=kind)
    columns["excluded"] = pd.Series([excluded[person.id] for person in people], dtype=str)
    for name in dict.fromkeys(name for person in people for name in person.covariates):
        cells = [person.covariates.get(name) for person in people]
        if any(isinstance(cell, str) for cell in cells):
            texts = [f"{cell:.15g}" if isinstance(cell, float) else cell or "" for cell in cells]
            columns[name] = pd.Series(texts, dtype=str)
        else:
            columns[name] = pd.Series(cells, dtype=float)
    return pd.DataFrame(columns)


def _place(roster: Roster, person: Participant, session_id: int | None) -> Place:
    return person.code, roster.group_of(person).name, roster.session_name(session_id)


def _forms(db: Db, roster: Roster, people: Mapping[int, Participant]) -> Iterator[Form]:
    order = {session.id: session.position for session in roster.sessions}
    rows = db.connection().execute(select(Questionnaire))
    for row in sorted(rows, key=lambda row: (row.participant_id, order.get(row.session_id, -1))):
        if person := people.get(row.participant_id):
            yield Form(
                *_place(roster, person, row.session_id),
                row.instrument,
                tuple(row.answers),
                row.filled_on,
                row.second_entry,
            )


def _scores(forms: Sequence[Form], instruments: Mapping[str, Instrument]) -> Iterator[_Value]:
    for form in forms:
        for scale, score in score_form(instruments[form.instrument], form.answers).scales.items():
            yield (form.participant, form.group, form.session), scale, score.value, score.note


def _outside_values(db: Db, roster: Roster, people: Mapping[int, Participant]) -> Iterator[_Value]:
    for row in db.connection().execute(select(OutsideValue).order_by(col(OutsideValue.id))):
        if person := people.get(row.participant_id):
            note = "blank in the imported file" if row.value is None else ""
            yield _place(roster, person, row.session_id), row.measure, row.value, note


def _merge(computed: Sequence[_Value], outside: Sequence[_Value]) -> list[_Value]:
    """Where a recording or form came after an imported value of the same measure, the study's own wins."""
    merged = {(place, key): (value, note) for place, key, value, note in computed}
    for place, key, value, note in outside:
        if (place, key) not in merged:
            merged[place, key] = value, note
        elif value is not None:
            own, own_note = merged[place, key]
            merged[place, key] = (
                own,
                "; ".join(filter(None, [own_note, f"the imported {value:g} is not used"])),
            )
    return [(place, key, value, note) for (place, key), (value, note) in merged.items()]


def _measures(
    values: Sequence[_Value], outside: Sequence[_Value], known: Mapping[str, Measure]
) -> dict[str, Measure]:
    present = {key for _, key, _, _ in values}
    measures = {key: measure for key, measure in known.items() if key in present}
    imported: dict[str, list[float | None]] = {
        key: [] for _, key, _, _ in [*outside, *values] if key not in measures
    }
    for _, key, value, _ in outside:
        if key in imported:
            imported[key].append(value)
    return measures | {key: Measure(key, key, "", _decimals(numbers)) for key, numbers in imported.items()}


def _decimals(numbers: Sequence[float | None]) -> int:
    """Return the decimals that show an imported measure's spread to about three digits."""
    series = pd.Series(numbers, dtype=float)
    scale = next((each for each in (series.std(), series.abs().max()) if 0 < each < math.inf), 1.0)
    return min(max(_SIGNIFICANT_DIGITS - 1 - math.floor(math.log10(scale)), 0), _MOST_DECIMALS)


def _values_frame(values: list[_Value], measures: Mapping[str, Measure], roster: Roster) -> pd.DataFrame:
    people = {person.code: person.id for person in roster.people.values()}
    sessions = {session.name: session.position for session in roster.sessions}
    keys = {key: index for index, key in enumerate(measures)}
    values.sort(key=lambda row: (people[row[0][0]], sessions.get(row[0][2], -1), keys[row[1]]))
    rows = [(*place, key, value, measures[key].unit, note) for place, key, value, note in values]
    frame = pd.DataFrame(rows, columns=list(VALUE_COLUMNS))
    return frame.astype({column: float if column == "value" else str for column in VALUE_COLUMNS})
