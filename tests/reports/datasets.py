"""Datasets of session values and forms, built in memory."""

from dataclasses import replace

import numpy as np
import pandas as pd

from analysis.dataset import EPOCH_COLUMNS, PARTICIPANT_COLUMNS, VALUE_COLUMNS, Dataset, Form
from analysis.layout import Layout
from analysis.measures import MEASURES, Measure
from analysis.questionnaires.scoring import score_form
from analysis.settings import Settings
from study.readers.forms.shipped import shipped


def with_moments(n, mean, sd, seed=0):
    """Return n numbers with exactly this mean and SD."""
    draws = np.random.default_rng(seed).normal(size=n)
    return mean + sd * (draws - draws.mean()) / draws.std(ddof=1)


def dataset_of(cells_by_measure, layout=None, **changes):
    """Build from {measure: {(group, session): values}}. A group's nth value is its nth person's."""
    cells = list(dict.fromkeys(cell for own in cells_by_measure.values() for cell in own))
    groups = tuple(dict.fromkeys(group for group, _ in cells)) or ("all",)
    sessions = tuple(dict.fromkeys(session for _, session in cells if session)) or ("Session 1",)
    rows = [
        (
            f"{'PQRSTUVWXYZABCDEFGHIJKLMNO'[groups.index(group)]}{i + 1:02}",
            group,
            session,
            key,
            value,
            "",
            "lost" * bool(np.isnan(value)),
        )
        for key, own in cells_by_measure.items()
        for (group, session), values in own.items()
        for i, value in enumerate(values)
    ]
    values = pd.DataFrame(rows, columns=VALUE_COLUMNS).astype({"value": float})
    people = values[["participant", "group"]].drop_duplicates().reindex(columns=PARTICIPANT_COLUMNS)
    dataset = Dataset(
        title="A study",
        design="custom",
        simulated=False,
        layout=layout or Layout.crossed(groups, sessions),
        settings=Settings(),
        versions={"numpy": "2.0"},
        participants=people.assign(sex="", education="", excluded="").reset_index(drop=True),
        notes={},
        measures={key: MEASURES.get(key, Measure(key, key, "", 1)) for key in cells_by_measure},
        values=values,
        forms=(),
        recorded=(),
        epochs=pd.DataFrame(columns=EPOCH_COLUMNS),
        windows=lambda key: {},
        traces=None,
    )
    return replace(dataset, **changes)


def with_only(dataset, *keys):
    """The same study with these measures alone, whose claims cost far less."""
    values = dataset.values[dataset.values["measure"].isin(keys)]
    return replace(dataset, values=values, measures={key: dataset.measures[key] for key in keys})


def cells_with_means(means, n=10, sd=1.0):
    """Return {cell: values} from {cell: mean}."""
    return {cell: with_moments(n, mean, sd, seed) for seed, (cell, mean) in enumerate(means.items())}


def survey_of(answers_by_cell, **details):
    """Build from {(group, session): one row of DASS-42 answers per person}. `details` describe people."""
    scales = {}
    for cell, rows in answers_by_cell.items():
        for answers in rows:
            for scale, score in score_form(shipped("dass42"), answers).scales.items():
                value = np.nan if score.value is None else score.value
                scales.setdefault(scale, {}).setdefault(cell, []).append(value)
    dataset = dataset_of(scales)
    people = dataset.participants
    forms = tuple(
        Form(code, group, session, "dass42", tuple(answers))
        for (group, session), rows in answers_by_cell.items()
        for code, answers in zip(people.loc[people["group"] == group, "participant"], rows, strict=False)
    )
    dass = shipped("dass42")
    scored = {"forms": forms, "instruments": {dass.key: dass}, "measures": dass.measures()}
    return replace(dataset, participants=people.assign(**details), **scored)


def answers_around(shares, seed=0):
    """Return a row of answers per person, each answer a binomial of 3 with that person's share."""
    rng = np.random.default_rng(seed)
    return [rng.binomial(3, share, 42).tolist() for share in shares]
