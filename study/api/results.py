"""The calls of `Study` that give results."""

import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from study.api.imports import counting
from study.arguments import FilePath, as_path, checked
from study.entry.participants import Participants
from study.errors import StudyWarning
from study.pipeline.run import Progress
from study.store.folder import Store, report_file

if TYPE_CHECKING:
    import pandas as pd

    from study.power import Power
    from study.sharing.write import Shared
    from study.statistics import Statistics


@checked
class Results:
    _store: Store
    participants: Participants

    def stats(self, *measures: str, all_tests: bool = False) -> "Statistics":
        """Test the measures, by default all outcomes. `all_tests` makes the printed form list every test."""
        from study.statistics import run_tests

        return run_tests(self._store, measures, all_tests)

    def correlate(self, x: str, y: str) -> "Statistics":
        """Correlate two measures or numeric covariates."""
        from study.statistics import run_correlation

        return run_correlation(self._store, x, y)

    def robustness(
        self,
        *measures: str,
        jobs: int | None = None,
        scheduler: str | None = None,
        progress: Callable[[Progress], None] | None = None,
        cancel: Callable[[], bool] | None = None,
    ) -> "Statistics":
        """Repeat the measures' claims under other choices, by default the primary ones.

        After `cancel`, the result holds the measures that are finished, and the next call goes on from there.
        """
        from study.statistics import run_robustness

        return run_robustness(self._store, measures, jobs, scheduler, progress, cancel)

    def plan(self, path: FilePath | None = None, *, freeze: bool = False) -> str:
        """Return the analysis plan as text, and write it to `path`. `freeze` puts it in the audit trail."""
        from study.plan import write_plan

        return write_plan(self._store, None if path is None else as_path(path), freeze)

    def power(
        self,
        measure: str,
        *,
        difference: float | None = None,
        alpha: float | None = None,
        n: int | None = None,
        n2: int | None = None,
        power: float | None = None,
    ) -> "Power":
        """Take this study as a pilot. Return the power of `n` per group, or the `n` for `power` (0.8)."""
        from study.power import from_pilot

        return from_pilot(self._store, measure, difference, alpha, n, n2, power)

    def export(self, table: str, path: FilePath | None = None, *, wide: bool = False) -> "pd.DataFrame":
        """Return a table, unrounded. With a `path`, also write it as .csv, .xlsx or .sav."""
        from study.exports.catalog import build_export
        from study.exports.files import write_table

        exported = build_export(self._store, table, wide)
        if path is not None:
            write_table(exported.frame, as_path(path), exported.labels)
        return exported.frame

    def report(
        self,
        path: FilePath | None = None,
        *,
        participant: str | None = None,
        figures: FilePath | None = None,
        full: bool = False,
        progress: Callable[[Progress], None] | None = None,
    ) -> Path:
        """Write the report as .pdf or .docx, by default into the study folder, and return its path."""
        from study.queries.dataset import load_snapshot
        from study.reporting import NO_RECORD, write_report
        from study.robustness.record import read_record

        code = None if participant is None else self.participants.get(participant).code
        target = self._store.root / report_file(code) if path is None else as_path(path)
        snapshot = load_snapshot(self._store, needs_signals=True, for_tests=code is None)
        folder = None if figures is None else as_path(figures)
        record = read_record(snapshot) if code is None else NO_RECORD
        dataset, settings, tell = snapshot.dataset, snapshot.config.report, progress and counting(progress)
        for message in write_report(
            dataset,
            settings,
            target,
            participant=code,
            figures=folder,
            full=full,
            record=record,
            progress=tell,
        ):
            warnings.warn(message, StudyWarning, stacklevel=2)
        return target

    def share(
        self,
        path: FilePath,
        *,
        signals: bool = False,
        without: Sequence[str] = (),
        progress: Callable[[Progress], None] | None = None,
    ) -> "Shared":
        """Write the data under new codes into a new folder, `without` some details or imported measures."""
        from study.sharing.write import write_share

        return write_share(self._store, as_path(path), signals, without, progress)
