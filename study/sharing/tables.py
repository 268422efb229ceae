"""The shared tables, and the codebook that explains each of their columns."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, replace

import pandas as pd

from analysis.claims import table as claims_table
from analysis.claims.find import find_claims
from analysis.claims.record import Record
from analysis.dataset import Dataset
from analysis.measures import Measure
from analysis.robustness import repeat
from analysis.stats import table as stats_table
from analysis.stats.compare import compare_dataset
from reports.claims.glossary import explain
from reports.document.text import plain
from study.entry.details import DETAILS, ORDER
from study.entry.names import fold
from study.exports.catalog import COMMON_LABELS, Exported, with_conditions
from study.sharing import models
from study.sharing.anonymous import Anonymous

ABOUT = {
    "participants.csv": "A row per person",
    "design.csv": "The sessions that each group attends",
    "measures.csv": "A row per person, session and measure. A value with no session is the person's own",
    "answers.csv": "A row per person, questionnaire and item",
    "claims.csv": "The question put to each outcome, with its estimate, test and verdict",
    "robustness.csv": "The claims under other choices, and without each person",
    "stats.csv": "Every test",
    "models.csv": "What each model holds, for the R script",
    "codebook.csv": "Every column, measure and questionnaire item",
}
_UNITS = {"age": "years", "meditation_years": "years", "minutes_per_sitting": "min", "planned_s": "s"}
_DESIGN = {
    "label": "The group's own name for the session",
    "planned_s": "Planned length",
    "paced_breathing_rate": "Pace of the breathing cue (breaths/min)",
    "posture": "Posture",
}
_ANSWERS = {
    "instrument": "Questionnaire",
    "item": "The item's number",
    "answer": "As printed on the form, before any reversal. Blank if it was skipped",
}
_MOST_LEVELS = 12


def shared_tables(shared: Anonymous, record: Record, manifest: Exported | None) -> dict[str, pd.DataFrame]:
    """Return the tables by file name."""
    dataset = shared.dataset
    claims = find_claims(dataset)
    outcomes = [key for key, measure in dataset.measures.items() if measure.role == "outcome"]
    comparisons = compare_dataset(dataset, outcomes)
    details = {name: _detail_label(name) for name in shared.details[2:]}
    cells = pd.DataFrame(map(asdict, dataset.layout.cells), columns=["group", "session", *_DESIGN])
    tables = {
        "participants.csv": Exported(dataset.participants[list(shared.details)], details),
        "design.csv": Exported(cells, _DESIGN),
        "measures.csv": Exported(
            dataset.values, {"note": "The program's remark on a missing or doubtful value"}
        ),
        **({"answers.csv": Exported(_answers(dataset), _ANSWERS)} if dataset.forms else {}),
        "claims.csv": Exported(claims_table.claims_table(claims), claims_table.COLUMN_LABELS),
        **({"robustness.csv": _robustness(shared, record)} if record.robustness else {}),
        "stats.csv": Exported(stats_table.tests_table(comparisons), stats_table.COLUMN_LABELS),
        "models.csv": Exported(models.models_table(dataset, claims, comparisons), models.COLUMN_LABELS),
        **({"recordings.csv": manifest} if manifest else {}),
    }
    tables = {name: replace(t, frame=with_conditions(t.frame, dataset.layout)) for name, t in tables.items()}
    rows = [*_columns(tables), *_measures(dataset), *_items(dataset)]
    codebook = pd.DataFrame(rows, columns=["file", "column", "entry", "meaning", "unit", "values"])
    return {name: table.frame for name, table in tables.items()} | {"codebook.csv": codebook}


def _detail_label(name: str) -> str:
    if fold(name) == ORDER:
        return "The order in which the person met the conditions"
    return DETAILS[name].label if name in DETAILS else "A further detail of the person, as the lab named it"


def _answers(dataset: Dataset) -> pd.DataFrame:
    rows = [
        (form.participant, form.group, form.session, form.instrument, item, answer)
        for form in dataset.forms
        for item, answer in enumerate(form.answers, 1)
    ]
    return pd.DataFrame(rows, columns=["participant", "group", "session", *_ANSWERS]).astype(
        {"answer": "Int64"}
    )


def _robustness(shared: Anonymous, record: Record) -> Exported:
    """These were computed under the old codes and names, and list people in order of entry."""
    names, found = shared.names, []
    for each in record.robustness:
        question = each.claim.question
        if question and each.claim.measure.key in shared.dataset.measures:
            cells = tuple((names[group], names[session]) for group, session in question.cells)
            question = replace(question, cells=cells, at=names[question.at])
            people = [replace(row, variant=f"without {shared.codes[row.person]}") for row in each.people]
            people.sort(key=lambda row: row.variant)
            found.append(replace(each, claim=replace(each.claim, question=question), people=tuple(people)))
    table = repeat.robustness_table(found).drop(columns="contrast")  # It holds the old names.
    return Exported(table, repeat.COLUMN_LABELS)


def _columns(tables: Mapping[str, Exported]) -> Iterator[tuple[str, ...]]:
    for file, table in tables.items():
        labels = {**COMMON_LABELS, "participant": "A code drawn for this data set", **table.labels}
        for name, cells in table.frame.items():
            if pd.api.types.is_numeric_dtype(cells):
                values = "numbers"
            else:
                levels = sorted(set(cells.dropna().astype(str)) - {""})
                values = " | ".join(levels) if len(levels) <= _MOST_LEVELS and name != "note" else "text"
            yield file, name, "", labels.get(name, name), _UNITS.get(name, ""), values


def _measures(dataset: Dataset) -> Iterator[tuple[str, ...]]:
    scoring = {
        key: f"{scale.score} of the {instrument.name}'s items {' '.join(map(str, scale.items))}"
        + (f", times {scale.multiplier:g}" if scale.multiplier != 1 else "")
        + f"; {instrument.skips_allowed(scale)} skipped ones are prorated" * (not scale.sum_of)
        for instrument in dataset.instruments.values()
        if any(form.instrument == instrument.key for form in dataset.forms)
        for key, scale in instrument.scales.items()
    }
    for key, measure in dataset.measures.items():
        yield "measures.csv", "measure", key, _meaning(measure, scoring.get(key, "")), measure.unit, "numbers"


def _meaning(measure: Measure, scoring: str) -> str:
    about = (
        scoring or plain(explain(measure)) or ("" if measure.method else "measured elsewhere, and imported")
    )
    return ": ".join(filter(None, [measure.label, about]))


def _items(dataset: Dataset) -> Iterator[tuple[str, ...]]:
    """The items' wording is seldom the lab's to publish, so only their scoring is given."""
    for key in sorted({form.instrument for form in dataset.forms}):
        instrument = dataset.instruments[key]
        for item in range(1, instrument.item_count + 1):
            scales = ", ".join(name for name, scale in instrument.scales.items() if item in scale.items)
            counts = (
                f"counts{' in reverse' * (item in instrument.reversed)} for {scales}"
                if scales
                else "unscored"
            )
            meaning = f"{instrument.name}, item {item}: {counts}"
            yield "answers.csv", "item", f"{key} {item}", meaning, "", instrument.span
