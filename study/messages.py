"""What the command line and the TUI both say about finished work, as plain text."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from analysis.wording import some
from reports.document.text import counted
from study.errors import StudyError

if TYPE_CHECKING:
    from study.importers.run import ImportSummary
    from study.pipeline.run import AnalysisSummary
    from study.sharing.write import Shared
    from study.store.integrity import CheckResult

BACKUP_IS_PRIVATE = "It holds names too. Keep it safe, and on another disk."
_RARE_AT_MOST = 10


def import_counts(summary: "ImportSummary") -> list[str]:
    """Return what an import stored, or would store."""
    verbs = ("Would add", "Would update") if summary.dry_run else ("Added", "Updated")
    counts = (summary.added, summary.updated, summary.unchanged)
    lines = [
        f"{verb} {', '.join(counted(count, noun) for noun, count in found.items())}."
        for verb, found in zip((*verbs, "Already stored:"), counts, strict=True)
        if found
    ]
    if not (summary.added or summary.updated):
        lines.append("Nothing would change." if summary.dry_run else "Nothing changed.")
    return lines


def analysis_headline(summary: "AnalysisSummary") -> str:
    """Return what a run of the analysis did, in a line."""
    done = counted(len(summary.analysed), "recording")
    if summary.cancelled:
        said = f"Analysis cancelled, with {done} finished and kept."
    elif summary.analysed:
        said = f"Analysed {done}; {summary.up_to_date} already up to date."
    elif summary.up_to_date:
        said = f"Nothing to do: {counted(summary.up_to_date, 'recording')} up to date."
    else:
        said = "Nothing to do: there are no recordings to analyse."
    return said + f" {len(summary.failed)} failed." * bool(summary.failed)


def check_verdict(result: "CheckResult") -> str:
    """Return that the study is whole, or refuse with each problem."""
    if result.problems:
        listed = "".join(f"\n  {problem}" for problem in result.problems)
        raise StudyError(f"The check found {counted(len(result.problems), 'problem')}:{listed}")
    return f"OK: the database and {counted(result.recordings, 'recording')} are intact."


def shared_lines(shared: "Shared", plan: Mapping[str, Any], how: Callable[[str], str]) -> list[str]:
    """Return what was shared, and the risks that remain. `how` says how to share again without a detail."""
    from study.sharing.rare import first_to_leave_out, rare_rows

    lines = [
        f"Wrote {shared.path}, with {counted(shared.people, 'participant')} under new codes.",
        "Read the folder before you publish it.",
        *shared.notes,
    ]
    if not shared.rare:
        return [*lines, "No rare combination of details was found."]
    rows = rare_rows(shared.rare)
    lines += ["", "Rare details could still single someone out (people in brackets):"]
    lines += [f"  {columns}: {values}" for columns, values in rows[:_RARE_AT_MOST]]
    if others := [columns for columns, _ in rows[_RARE_AT_MOST:]]:
        lines.append(f"  Others are in: {some(others, _RARE_AT_MOST, '; ')}.")
    if name := first_to_leave_out(shared.rare, plan):
        return [*lines, "", f"To leave out {name}, delete the folder and share again{how(name)}"]
    return [*lines, "", "The results need these details. Check that the consent covers this."]
