"""Chooses the ANOVA that a grid allows, and says why where it allows none."""

from dataclasses import replace

import numpy as np

from analysis.settings.statistics import StatsSettings
from analysis.stats.anova import analyse_variance, find_simple_effects
from analysis.stats.grid import Grid
from analysis.stats.mixed import effects_of, fit_mixed_model
from analysis.stats.pairs import name_cell
from analysis.stats.results import GROUP, INTERACTION, SESSION, DesignKind, StatTest
from analysis.stats.samples import too_few


def name_design(grid: Grid) -> DesignKind:
    """Return the kind of design that the measure's values form."""
    if not grid.is_crossed or (grid.empty_cells and not grid.problem):
        return "cells"
    if len(grid.groups) > 1:
        return "mixed" if len(grid.sessions) > 1 else "between"
    return "within" if len(grid.sessions) > 1 else "none"


def run_anovas(grid: Grid, settings: StatsSettings) -> list[StatTest]:
    """Run the ANOVA of the whole design. Where that cannot run, run one per group and one per session."""
    effects = effects_of(len(grid.groups), len(grid.sessions))
    lost = _lost_effects(grid, effects)
    if not effects:
        return lost or [StatTest("anova", GROUP, note="one group and one session leave nothing to compare")]
    if reason := _obstacle(grid):
        tests = _refused(grid, effects, reason) + lost
        return tests + (
            _one_way_anovas(grid, settings) if INTERACTION in effects and not grid.problem else []
        )
    blocks = [block.complete for block in grid.blocks.values()]
    tests = analyse_variance(blocks, settings) + lost
    if INTERACTION in effects:
        tests += find_simple_effects(blocks, grid.groups, grid.sessions, settings)
    return tests


def run_mixed_models(grid: Grid, settings: StatsSettings) -> list[StatTest]:
    """Fit the mixed model where the settings ask for it: to the whole design, or else to each group."""
    if settings.mixed_model == "never" or grid.problem:
        return []
    if name_design(grid) == "cells":
        parts = {group: [block.tested[:, block.filled]] for group, block in grid.blocks.items()}
    else:
        parts = {"": [block.tested for block in grid.blocks.values()]}
    tests = []
    for at, blocks in parts.items():
        present = np.isfinite(np.concatenate(blocks))
        has_dropouts = (present.any(axis=1) & ~present.all(axis=1)).any()
        if present.shape[1] > 1 and (has_dropouts or settings.mixed_model == "always"):
            tests += [replace(test, at=at) for test in fit_mixed_model(blocks)]
    return tests


def _obstacle(grid: Grid) -> str:
    """Return the reason why the ANOVA of the whole design cannot run, or "" if it can."""
    if grid.problem:
        return grid.problem
    if not grid.is_crossed:
        return "the groups do not attend the same sessions, so the cells are compared in pairs"
    if empty := grid.empty_cells:
        return f"empty cell: nobody has a value for {', '.join(name_cell(cell) for cell in empty)}"
    if len(grid.sessions) == 1:
        return too_few([grid.sample(cell) for cell in grid.cells], grid.groups)
    return "; ".join(filter(None, (_too_few_complete(grid, group) for group in grid.groups)))


def _too_few_complete(grid: Grid, group: str) -> str:
    # A lone person would weigh as much as a whole group in a Type III mean, with no variance of their own.
    n = len(grid.blocks[group].complete)
    who = "only one person" if n else "nobody"
    return f"{group} has {who} with every session, and the ANOVA needs at least 2" if n < 2 else ""


def _refused(grid: Grid, effects: list[str], reason: str) -> list[StatTest]:
    names = [("anova", effect, "") for effect in effects]
    if grid.is_crossed and len(grid.sessions) > 2:
        names.append(("mauchly", SESSION, ""))
    if grid.is_crossed and INTERACTION in effects:
        names += [("simple_effect", SESSION, group) for group in grid.groups]
        names += [("simple_effect", GROUP, session) for session in grid.sessions]
    return [StatTest(test, effect, at, note=reason) for test, effect, at in names]


def _lost_effects(grid: Grid, effects: list[str]) -> list[StatTest]:
    """Return the effects that the study has and this measure lacks, for want of groups or sessions."""
    planned = effects_of(len(grid.groups + grid.absent_groups), len(grid.sessions + grid.absent_sessions))
    reasons = {}
    if grid.absent_groups and len(grid.groups) == 1:
        reasons[GROUP] = f"only the group {grid.groups[0]} has values"
    if grid.absent_sessions and len(grid.sessions) == 1:
        reasons[SESSION] = f"only the session {grid.sessions[0]} has values"
    reasons[INTERACTION] = " and ".join(reasons.values())
    return [StatTest("anova", effect, note=reasons[effect]) for effect in planned if effect not in effects]


def _one_way_anovas(grid: Grid, settings: StatsSettings) -> list[StatTest]:
    tests = []
    for group, block in grid.blocks.items():
        if len(block.filled) < 2:
            continue
        if reason := _too_few_complete(grid, group):
            tests.append(StatTest("anova", SESSION, group, note=reason))
        else:
            tests += [replace(test, at=group) for test in analyse_variance([block.complete], settings)]
    for session in grid.sessions:
        samples = {cell[0]: grid.sample(cell) for cell in grid.cells if cell[1] == session}
        columns = {group: sample[:, None] for group, sample in samples.items() if sample.size}
        if len(columns) < 2:
            continue
        if reason := too_few(list(columns.values()), list(columns)):
            tests.append(StatTest("anova", GROUP, session, note=reason))
        else:
            tests += [
                replace(test, at=session) for test in analyse_variance(list(columns.values()), settings)
            ]
    return tests
