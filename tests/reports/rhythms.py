"""Simulated datasets whose rhythms are constructed, analysed in memory by the real methods."""

from dataclasses import replace

import pandas as pd

from analysis.dataset import (
    EPOCH_COLUMNS,
    PARTICIPANT_COLUMNS,
    VALUE_COLUMNS,
    Dataset,
    RecordedSession,
    Traces,
)
from analysis.layout import Cell, Layout
from analysis.measures import MEASURES
from analysis.methods import METHODS
from analysis.results import MethodResult, Value
from reports.document.blocks import Document, Figure, Heading, Paragraph, Table, numbered
from reports.document.text import plain
from reports.section import Context, combine
from reports.sections import SECTIONS
from tests.analysis.coupling import constructed
from tests.reports.reading import Report

FEW_SURROGATES = constructed.settings_with(surrogates={"count": 19})


class Sections(Report):
    """These sections with their Methods and appendix, without the cost of the rest of a report."""

    def __init__(self, dataset, *keys, style="paper"):
        context = Context(dataset, style, keys)
        whole = combine(*(SECTIONS[key].build(context) for key in keys))
        methods = map(Paragraph, dict.fromkeys(whole.methods))
        blocks = numbered([*methods, *whole.blocks, Heading("Appendix", 1, appendix=True), *whole.appendix])
        self.document = Document("", "", True, blocks)
        self.keys = [block.key for block in blocks if isinstance(block, Table | Figure)]
        self.text = "\n".join(plain(block.text) for block in blocks if isinstance(block, Paragraph))


def driven(seed, duration_s=360, rate=14.0, variation=0.12, amplitude_ms=50.0):
    """A session in which breathing drives the heart."""
    breath = constructed.breathing(duration_s, rate, variation, seed=seed)
    beats = constructed.driven_beats(breath, amplitude_ms, 850 + 23 * (seed % 9), jitter_ms=7, seed=seed)
    return constructed.session(beats, breath)


def analysed(sessions, layout=None, settings=FEW_SURROGATES):
    """Return the dataset of `sessions`, which are by participant, group and session."""
    cells = dict.fromkeys(place[1:] for place in sessions)
    groups, names = (tuple(dict.fromkeys(each)) for each in zip(*cells, strict=True))
    layout = layout or Layout(groups, names, tuple(Cell(*cell) for cell in cells))
    rows, epochs, windows, recorded, results = [], [], {}, [], {}
    for place, signals in sessions.items():
        if id(signals) not in results:
            results[id(signals)] = [_run(method, signals, settings) for method in METHODS.values()]
        for result in results[id(signals)]:
            rows += [(*place, k, v.value, MEASURES[k].unit, v.note) for k, v in result.values.items()]
            epochs += [(*place, each.start_s, each.end_s, each.n, each.m) for each in result.epochs]
            for key, series in result.windows.items():
                windows.setdefault(key, {})[place[0], place[2]] = series
        recorded.append(_recorded(place, signals))
    values = pd.DataFrame(rows, columns=list(VALUE_COLUMNS)).astype({"value": float})
    people = pd.DataFrame(
        list(dict.fromkeys(place[:2] for place in sessions)), columns=["participant", "group"]
    )
    people = people.reindex(columns=list(PARTICIPANT_COLUMNS)).assign(sex="", education="", excluded="")
    by_session = {(place[0], place[2]): signals for place, signals in sessions.items()}
    held = set(values["measure"])
    return Dataset(
        title="Simulated study",
        design="custom",
        simulated=True,
        layout=layout,
        settings=settings,
        versions={},
        participants=people,
        notes={},
        measures={key: measure for key, measure in MEASURES.items() if key in held},
        values=values,
        forms=(),
        recorded=tuple(recorded),
        epochs=pd.DataFrame(epochs, columns=list(EPOCH_COLUMNS)),
        windows=lambda key: windows.get(key, {}),
        traces=lambda participant, session: Traces(by_session[participant, session], None, None),
    )


def failed(signals):
    """The same session, from a recording in which nothing was found."""
    return replace(signals, beats=None, breaths=None)


def _run(method, signals, settings):
    if absent := [name for name in method.needs if getattr(signals, name) is None]:
        return MethodResult(dict.fromkeys(method.measure_keys, Value(None, f"no {absent[0]} found")))
    return method.run(signals, settings)


def _recorded(place, signals):
    return RecordedSession(
        *place,
        recording="simulated.edf",
        format="edf",
        device="",
        ecg_rate_hz=250.0,
        resp_rate_hz=None if signals.beats and not signals.breaths else 50.0,
        start_s=signals.start_s,
        end_s=signals.end_s,
        edit_count=0,
        excluded=(),
        failure="" if signals.beats else "no heartbeat found",
        notes="",
    )
