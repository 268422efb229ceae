"""The calls of `Study` that bring files in."""

from collections.abc import Callable, Sequence

from study.arguments import FilePath, as_path, checked
from study.importers.run import ImportFlags, ImportSummary
from study.pipeline.run import Progress
from study.readers.options import AUTOMATIC, TableOptions
from study.store.folder import Store


def counting(progress: Callable[[Progress], None] | None) -> Callable[[int, int], None]:
    """Return the callback for the layers that know no `Progress`."""
    return lambda done, total: progress(Progress(done, total)) if progress else None


@checked
class Imports:
    _store: Store

    def import_participants(
        self,
        file: FilePath,
        *,
        create: bool = False,
        update: bool = False,
        dry_run: bool = False,
        options: TableOptions = AUTOMATIC,
        progress: Callable[[Progress], None] | None = None,
    ) -> ImportSummary:
        """Import a table with a row per participant."""
        from study.importers.tables.participants import import_participants

        flags = ImportFlags(create, update, dry_run, counting(progress))
        return import_participants(self._store, as_path(file), flags, options)

    def import_measures(
        self,
        file: FilePath,
        *,
        create: bool = False,
        update: bool = False,
        dry_run: bool = False,
        options: TableOptions = AUTOMATIC,
        progress: Callable[[Progress], None] | None = None,
    ) -> ImportSummary:
        """Import a table of participant, group, session, then one column per outside measure."""
        from study.importers.tables.measures import import_measures

        flags = ImportFlags(create, update, dry_run, counting(progress))
        return import_measures(self._store, as_path(file), flags, options)

    def import_forms(
        self,
        file: FilePath,
        instrument: str,
        *,
        id_column: str | None = None,
        group_column: str | None = None,
        session: str | None = None,
        items: str | None = None,
        coding: str | None = None,
        covariates: Sequence[str] = (),
        create: bool = False,
        update: bool = False,
        dry_run: bool = False,
        options: TableOptions = AUTOMATIC,
        progress: Callable[[Progress], None] | None = None,
    ) -> ImportSummary:
        """Import a row per form. `instrument` is a key. The notes give the mapping and coding used."""
        from study.importers.tables.forms import FormColumns, import_forms

        given = FormColumns(id_column, group_column, session, items, coding, covariates)
        flags = ImportFlags(create, update, dry_run, counting(progress))
        return import_forms(self._store, as_path(file), instrument, given, flags, options)

    def import_dass(
        self,
        file: FilePath,
        *,
        id_column: str | None = None,
        group_column: str | None = None,
        session: str | None = None,
        items: str | None = None,
        coding: str | None = None,
        covariates: Sequence[str] = (),
        create: bool = False,
        update: bool = False,
        dry_run: bool = False,
        options: TableOptions = AUTOMATIC,
        progress: Callable[[Progress], None] | None = None,
    ) -> ImportSummary:
        """Do as `import_forms` does for the DASS-42 or DASS-21, whichever the file holds."""
        from study.importers.tables.forms import FormColumns, import_forms

        given = FormColumns(id_column, group_column, session, items, coding, covariates)
        flags = ImportFlags(create, update, dry_run, counting(progress))
        return import_forms(self._store, as_path(file), "DASS", given, flags, options)

    def import_recordings(
        self,
        source: FilePath,
        *,
        pattern: str | None = None,
        ecg: str = "",
        pulse: str = "",
        resp: str = "",
        rate: float | None = None,
        kind: str = "",
        corrected: bool | None = None,
        create: bool = False,
        update: bool = False,
        dry_run: bool = False,
        options: TableOptions = AUTOMATIC,
        progress: Callable[[Progress], None] | None = None,
    ) -> ImportSummary:
        """Import a manifest, or a folder by a `pattern` such as `{participant}_{session}.edf`.

        The channels, `rate`, `kind` and `corrected` apply to the files that are not given their own.
        """
        from study.importers.recordings.manifest import list_requests
        from study.importers.recordings.run import import_recordings
        from study.importers.recordings.setup import Setup

        setup = Setup({"ecg": ecg, "pulse": pulse, "resp": resp}, rate, kind, corrected)
        manifest = list_requests(as_path(source), pattern, options).with_defaults(setup)
        flags = ImportFlags(create, update, dry_run)
        return import_recordings(self._store, manifest, flags, options, counting(progress))

    def add_recording(
        self,
        file: FilePath,
        participant: str,
        session: str = "",
        *,
        group: str = "",
        condition: str = "",
        start: float | str | None = None,
        end: float | str | None = None,
        ecg: str = "",
        pulse: str = "",
        resp: str = "",
        resp_file: FilePath | None = None,
        resp_offset: float | None = None,
        rate: float | None = None,
        kind: str = "",
        corrected: bool | None = None,
        block: int | None = None,
        device: str = "",
        notes: str = "",
        create: bool = False,
        update: bool = False,
        dry_run: bool = False,
        options: TableOptions = AUTOMATIC,
    ) -> ImportSummary:
        """Import one recording. `start` and `end` are seconds, `mm:ss`, or a marker's text."""
        from study.importers.recordings.manifest import Request, single_request
        from study.importers.recordings.run import import_recordings
        from study.importers.recordings.setup import Setup

        second = as_path(resp_file) if resp_file else None
        setup = Setup({"ecg": ecg, "pulse": pulse, "resp": resp}, rate, kind, corrected, second, resp_offset)
        where = (participant, group, session, start, end)
        request = Request(as_path(file), *where, setup, block, device, notes, condition=condition)
        return import_recordings(
            self._store, single_request(request), ImportFlags(create, update, dry_run), options
        )
