"""Allocation at enrolment."""

from study import Study
from tests.study.tui.driving import drive


def test_the_first_draw_asks_for_strata_and_later_ones_are_offered(tmp_path):
    study = Study.create(tmp_path, "rest-meditation")

    async def script(user):
        await user.type("nP1\tu\tf\n")
        await user.sees("Draw P1's group at random")
        await user.type("sex\n")
        await user.sees("P1 is allocated")
        await user.sees(f"Group: {study.participants.get('P1').group}")
        await user.type("\nnP2\t\tm\n")
        await user.sees("balanced within sex")
        await user.press("escape")
        assert study.participants.get("P2").group == "unassigned"
        await user.type("ly")
        await user.sees("P2 is allocated")
        await user.type("\nl")
        await user.sees("Nothing to draw for P2")

    drive(tmp_path, script)
    assert study.schedule.layout().groups == ("control", "experimental")
    assert study.randomize().sentence.startswith("In all, 2 participants were randomly")


def test_a_crossover_offers_the_order(tmp_path):
    study = Study.create(tmp_path, "crossover")

    async def script(user):
        await user.type("nP1\n")
        await user.sees("Draw P1's order at random")
        await user.type("\n")
        await user.sees("Order: ")

    drive(tmp_path, script)
    assert study.participants.get("P1").covariates["order"] in ("meditation > rest", "rest > meditation")
