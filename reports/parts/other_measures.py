"""Imported measures, questionnaire scores and the measures of page one that no printed section covers."""

from collections.abc import Collection, Sequence

from analysis.claims.values import SYNCHRONIZATION
from analysis.findings.compared import compare
from analysis.measures import QUESTIONNAIRE
from reports.comparison.piece import comparison
from reports.document.names import measures_caption
from reports.section import Context, Section, combine

_MOST_ROWS = 12
"""More measures than this are spread over several tables, each with its own sentences and plot."""
_OBSERVED = "Synchronization is tested here as observed, and in the Summary on its excess over chance."


def other_measures_part(context: Context, covered: Collection[str], claimed: Sequence[str] = ()) -> Section:
    """`claimed` holds the keys of the measures that page one names."""
    dataset = context.dataset
    held = set(dataset.values.loc[dataset.values["value"].notna(), "measure"])
    left = [each for key, each in dataset.measures.items() if key not in covered and each.role == "outcome"]
    scores = [each.key for each in left if each.method == QUESTIONNAIRE and each.key in held]
    # With no recordings, even a measure that the toolkit can compute must have been imported.
    imported = [
        each.key
        for each in left
        if not each.method or (each.method != QUESTIONNAIRE and not dataset.recorded)
    ]
    pieces = (
        [comparison(context, compare(dataset, scores), "scores", "Questionnaire scores.")] if scores else []
    )
    named = [key for key in claimed if key in held and key not in (*covered, *scores)]
    # Synchronization is claimed on its excess over chance, so its chance level stands under it.
    chance = {key: f"{key}_chance" for key in named if key in SYNCHRONIZATION and f"{key}_chance" in held}
    keys = [each for key in (*named, *imported) for each in (key, chance.get(key)) if each]
    rows = compare(dataset, list(dict.fromkeys(keys)), untested=chance.values(), brief=context.brief)
    for number, first in enumerate(range(0, len(rows), _MOST_ROWS)):
        found = rows[first : first + _MOST_ROWS]
        caption = measures_caption(each.measure for each in found)
        notes = [_OBSERVED] if any(each.measure.key in chance for each in found) else []
        pieces.append(comparison(context, found, f"imported-{number + 1}", caption, notes=notes))
    return combine(*pieces)
