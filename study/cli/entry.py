"""Commands that set a study up."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from study.cli.output import open_study, print_table, quoted, say, warn
from study.cli.results import run_analysis
from study.designs import CUSTOM, DESIGNS
from study.errors import StudyError

if TYPE_CHECKING:
    from analysis.layout import Layout
    from study.api import Study

commands = typer.Typer()
_DEMO_DESIGN = "rest-meditation"
_DEMOS = [name for name in DESIGNS if name != CUSTOM]


def _within(context: typer.Context, directory: Path) -> Path:
    return context.obj / directory if context.obj else directory


@commands.command(epilog="Example: study demo --design paced-breathing")
def demo(
    context: typer.Context,
    directory: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where to put it.")] = Path("demo"),
    design: Annotated[
        str, typer.Option(help=f"One of: {', '.join(_DEMOS)}.", autocompletion=lambda: _DEMOS)
    ] = _DEMO_DESIGN,
    seed: Annotated[int, typer.Option(help="The same seed gives the same study.")] = 1,
    tutorial: Annotated[
        bool, typer.Option("--tutorial", help="Only write the raw files that the tutorial imports.")
    ] = False,
) -> None:
    """Simulate a study, analyse it, and write DIR/report.pdf."""
    from study.demo.build import build_demo
    from study.demo.tutorial import write_tutorial

    if tutorial:
        if design != _DEMO_DESIGN:
            raise StudyError("The tutorial has a design of its own. Leave out --design or --tutorial.")
        write_tutorial(_within(context, directory), seed)
        print(f"Wrote a simulated lab's participants, forms and recordings to {_within(context, directory)}.")
        return
    say(f"Simulating a {design} study.")
    study = build_demo(_within(context, directory), design, seed)
    if study.recordings.find():
        run_analysis(study)
    say("Writing the report.")
    print(f"Wrote {study.report()} (simulated data).")


@commands.command(epilog="Example: study init my-study --design rest-meditation")
def init(
    context: typer.Context,
    directory: Annotated[Path, typer.Argument(metavar="DIR", help="The new study's folder.")],
    design: Annotated[
        str, typer.Option(help=f"One of: {', '.join(DESIGNS)}.", autocompletion=lambda: list(DESIGNS))
    ] = CUSTOM,
    title: Annotated[str | None, typer.Option(help="The report's title.")] = None,
) -> None:
    """Create a study."""
    from study.api import Study

    directory = _within(context, directory)
    Study.create(directory, design, title=title)
    print(f"Created a {design} study in {directory}. {DESIGNS[design].summary}.")
    say(f"Next: cd {quoted(directory)}")
    say("Then `study tui` has menus for every step. By commands, the order is:")
    say("  study config plan.primary MEASURE\n  study plan --freeze")
    say("  study import participants FILE\n  study import recordings FILE")


def _keys() -> list[str]:
    from study.config import fields

    return [key for key, *_ in fields()]


def _assignment(study: "Study", key: str, words: list[str]) -> tuple[str, str]:
    """Read KEY VALUE or KEY = VALUE. Shells cut a value at its spaces, and PowerShell at commas."""
    key, equals, first = key.partition("=")
    key, words = key.strip(), [first.strip(), *words] if first.strip() else words
    if not equals and len(words) > 1 and words[0] == "=":
        words = words[1:]
    cut_at_commas = isinstance(study.setting(key), list) and not any("," in word for word in words)
    return key, ("," if cut_at_commas else " ").join(words)


@commands.command(
    epilog="Example: study config hrv.window_s 120", context_settings={"ignore_unknown_options": True}
)
def config(
    context: typer.Context,
    key: Annotated[
        str | None, typer.Argument(help="A setting or a section. Without it, all.", autocompletion=_keys)
    ] = None,
    value: Annotated[list[str] | None, typer.Argument(help="The new value, or the items of a list.")] = None,
) -> None:
    """Show or change a setting."""
    from study.config import as_toml

    study = open_study(context)
    if key is not None and (value or "=" in key):
        key, typed = _assignment(study, key, value or [])
        study.configure(key, typed)
        print(f"{key} = {as_toml(study.setting(key))}")
        return
    found = study.setting(key)
    if key in study.setting():
        print(found if isinstance(found, str) else as_toml(found))
    else:
        print("\n".join(f"{name} = {as_toml(each)}" for name, each in found.items()))


@commands.command(epilog="Example: study schedule control slow --minutes 10 --pace 6")
def schedule(
    context: typer.Context,
    group: Annotated[str | None, typer.Argument(help="The group to change.")] = None,
    session: Annotated[str | None, typer.Argument(help="The session to change.")] = None,
    label: Annotated[str | None, typer.Option(help="The group's own name for the session.")] = None,
    minutes: Annotated[float | None, typer.Option(help="The planned length; 0 for none.")] = None,
    pace: Annotated[float | None, typer.Option(help="Paced breaths per minute; 0 for none.")] = None,
    posture: Annotated[str | None, typer.Option(help="For the report's Methods.")] = None,
    skip: Annotated[bool, typer.Option("--skip", help="The group does not attend the session.")] = False,
    create: Annotated[
        bool,
        typer.Option(
            "--create", help="Add the group or session if it is new. Such a session is under no condition."
        ),
    ] = False,
    add_group: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Add a group that attends every session.")
    ] = None,
    add_condition: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Add a condition, under which all sessions are repeated."),
    ] = None,
) -> None:
    """Show which group attends which session, or change that."""
    given = {
        "label": label,
        "planned_s": minutes and minutes * 60,
        "paced_breathing_rate": pace,
        "posture": posture,
    }
    changes = {key: None if value == 0 else value for key, value in given.items() if value is not None}
    if session is None and (group is not None or changes or skip or create):
        raise StudyError(
            "Name both a group and a session to change. --add-group and --add-condition take one name each, "
            "and can be repeated. Put a name with spaces in double quotes."
        )
    editor = open_study(context).schedule
    for name in add_group or ():
        editor.add_group(name)
        say(f"Added the group '{name}'.")
    for name in add_condition or ():
        editor.add_condition(name)
        say(f"Added the condition '{name}'.")
    if group is not None and session is not None:
        if skip:
            editor.skip(group, session)
            if changes:
                warn("A skipped session has no label, length, pace or posture, so none was stored.")
        else:
            before = editor.layout()
            editor.attend(group, session, create=create, **changes)
            _say_if_under_no_condition(before, editor.layout())
    rows = [
        (c.group, c.session, c.label, f"{c.planned_s / 60:g}" if c.planned_s else "",
         f"{c.paced_breathing_rate:g}" if c.paced_breathing_rate else "", c.posture)
        for c in editor.layout().cells
    ]  # fmt: skip
    print_table(("Group", "Session", "Label", "Minutes", "Pace", "Posture"), rows)


def _say_if_under_no_condition(before: "Layout", after: "Layout") -> None:
    for name in after.sessions if after.conditions else ():
        if name not in before.sessions and not after.occasion(name).condition:
            say(
                f"'{name}' was added once, under no condition, as suits a screening. For a session that is "
                "repeated under every condition, use Groups (g) in `study tui`."
            )


@commands.command(epilog="Example: study cue -o pacing.wav")
def cue(
    context: typer.Context,
    output: Annotated[
        Path | None, typer.Option("-o", "--output", help="By default, cue.wav in the study.")
    ] = None,
    group: Annotated[str | None, typer.Option(help="Needed when groups are paced differently.")] = None,
) -> None:
    """Write the paced-breathing schedule as a WAV file. The high tone is for breathing in."""
    study = open_study(context)
    written = study.cue(output or study.path / "cue.wav", group)
    rows = [
        (
            s.session,
            f"{s.start_s / 60:g}",
            f"{s.end_s / 60:g}",
            f"{s.breathing_rate:g}" if s.breathing_rate else "silent",
        )
        for s in written.sessions
    ]
    print_table(("Session", "From (min)", "To (min)", "Breaths/min"), rows)
    print(f"Wrote {written.path}.")


@commands.command(epilog="Example: study -C my-study tui")
def tui(context: typer.Context) -> None:
    """Run the whole study from a menu, and review beats by eye."""
    from study.tui.app import run_tui

    run_tui(context.obj)
