"""Chooses the ANOVA that a grid allows, and says why where it allows none."""

from dataclasses import replace

from analysis.settings.statistics import StatsSettings
from analysis.stats.grid import Grid
from analysis.stats.means import estimate_means
from analysis.stats.models.linear import LinearModel
from analysis.stats.models.panel import Panel, Untestable
from analysis.stats.pairs import name_cell
from analysis.stats.results import CONDITION, GROUP, INTERACTION, SESSION, DesignKind, StatTest
from analysis.stats.samples import too_few


def name_design(grid: Grid) -> DesignKind:
    """Return the kind of design that the measure's values form."""
    if not grid.is_crossed or (grid.empty_cells and not grid.problem):
        return "cells"
    if len(grid.groups) > 1:
        return "mixed" if len(grid.sessions) > 1 else "between"
    return "within" if len(grid.sessions) > 1 else "none"


def run_anovas(grid: Grid, panel: Panel, settings: StatsSettings) -> list[StatTest]:
    """Run the ANOVA of the whole design. Where that cannot run, run one per group and one per session.

    `panel` is the grid's, with any further factors.
    """
    lost = _lost_effects(grid)
    if not panel.effects:
        return lost or [StatTest("anova", GROUP, note="one group and one session leave nothing to compare")]
    two_way = len(grid.groups) > 1 and len(grid.sessions) > 1
    try:
        if reason := find_obstacle(grid):
            raise Untestable(reason)
        model = LinearModel(panel, settings)
    except Untestable as error:
        tests = _refused(grid, panel, str(error)) + lost
        return tests + (_one_way_anovas(grid, settings) if two_way and not grid.problem else [])
    tests = _effects(model) + lost
    if two_way and len(panel.within) == 1:
        tests += _simple_effects(model)
    if len(panel.between) > 1 or panel.within[0].name == CONDITION:
        tests += estimate_means(model, "marginal")
    return tests


def find_obstacle(grid: Grid) -> str:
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


def _effects(model: LinearModel, at: str = "") -> list[StatTest]:
    return [replace(test, at=at) for test in (*map(model.test, model.effects), *model.check_sphericity())]


def _simple_effects(model: LinearModel) -> list[StatTest]:
    """Test session within each group, then group within each session.

    The pooled error terms are the ANOVA's within-subject error, and the within-cell variance over all
    sessions. Per-level terms come from the one group or session.
    """
    panel, pooled = model.panel, model.settings.simple_effects == "pooled"
    within, tests = panel.within[0], []
    for group in panel.groups:
        own = panel.only(group)
        try:
            test = (model if pooled else LinearModel(own, model.settings)).test(within.name, {GROUP: group})
        except Untestable as reason:
            test = StatTest("", within.name, note=str(reason))
        tests.append(replace(test, test="simple_effect", at=group, n=len(own.people)))
    for session, level in zip(panel.sessions, within.levels, strict=True):
        test = (model.pooled() if pooled else model).test(GROUP, {within.name: level})
        tests.append(replace(test, test="simple_effect", at=session))
    return tests


def _too_few_complete(grid: Grid, group: str) -> str:
    # A lone person would weigh as much as a whole group in a Type III mean, with no variance of their own.
    n = len(grid.blocks[group].complete)
    who = "only one person" if n else "nobody"
    lack = f"{group} has {who} with every session" if len(grid.groups) > 1 else f"{who} has every session"
    return f"{lack}, and the ANOVA needs at least 2" if n < 2 else ""


def _refused(grid: Grid, panel: Panel, reason: str) -> list[StatTest]:
    names = [("anova", effect, "") for effect in panel.effects]
    if grid.is_crossed and len(panel.within) == 1:
        within = panel.within[0].name
        names += [("mauchly", within, "")] if len(grid.sessions) > 2 else []
        if len(grid.groups) > 1 and len(grid.sessions) > 1:
            names += [("simple_effect", within, group) for group in grid.groups]
            names += [("simple_effect", GROUP, session) for session in grid.sessions]
    return [StatTest(test, effect, at, note=reason) for test, effect, at in names]


def _lost_effects(grid: Grid) -> list[StatTest]:
    """Return the effects that the study has and this measure lacks, for want of groups or sessions."""
    reasons = {}
    if grid.absent_groups and len(grid.groups) == 1:
        reasons[GROUP] = f"only the group {grid.groups[0]} has values"
    if (grid.absent_sessions or grid.untaken) and len(grid.sessions) == 1:
        reasons[SESSION] = f"only the session {grid.sessions[0]} has values"
    groups, sessions = grid.groups + grid.absent_groups, grid.sessions + grid.absent_sessions + grid.untaken
    if reasons and len(groups) > 1 and len(sessions) > 1:
        reasons[INTERACTION] = " and ".join(reasons.values())
    return [StatTest("anova", effect, note=reason) for effect, reason in reasons.items()]


def _one_way_anovas(grid: Grid, settings: StatsSettings) -> list[StatTest]:
    tests = []
    for group, block in grid.blocks.items():
        if len(block.filled) < 2:
            continue
        if reason := _too_few_complete(grid, group):
            tests.append(StatTest("anova", SESSION, group, note=reason))
        else:
            tests += _effects(LinearModel(grid.own_panel(group), settings), group)
    for session in grid.sessions:
        samples = {cell[0]: sample for cell in grid.cells_in[session] if (sample := grid.sample(cell)).size}
        if len(samples) < 2:
            continue
        if reason := too_few(list(samples.values()), list(samples)):
            tests.append(StatTest("anova", GROUP, session, note=reason))
        else:
            tests += _effects(LinearModel(grid.panel.select([session]).only(*samples), settings), session)
    return tests
