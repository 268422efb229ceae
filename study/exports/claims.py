"""Exports of the claims, and of their outcome under other choices."""

import warnings

from analysis.claims import table
from analysis.claims.find import find_claims
from analysis.claims.record import gives_scores_away
from analysis.robustness import repeat
from analysis.wording import some
from study.errors import StudyError, StudyWarning
from study.exports.catalog import Exported
from study.queries.dataset import Snapshot
from study.robustness.record import read_record


def claims(snapshot: Snapshot) -> Exported:
    return Exported(table.claims_table(find_claims(snapshot.dataset)), table.COLUMN_LABELS)


def robustness(snapshot: Snapshot) -> Exported:
    record = read_record(snapshot)
    stale = f"The variants of {some(record.out_of_date)} are out of date or unfinished"
    advice = f"Run `study robustness {' '.join(record.out_of_date)}`."
    if not record.robustness:
        nothing = "No claim has been repeated yet. Run `study robustness` first."
        raise StudyError(f"{stale}. {advice}" if record.out_of_date else nothing)
    if record.out_of_date:
        warnings.warn(f"{stale}, and are left out. {advice}", StudyWarning, stacklevel=2)
    if any(gives_scores_away(each.claim) for each in record.robustness):
        private = (
            "Each person's questionnaire score follows from the row without them: keep this table private."
        )
        warnings.warn(private, StudyWarning, stacklevel=2)
    return Exported(repeat.robustness_table(record.robustness), repeat.COLUMN_LABELS)
