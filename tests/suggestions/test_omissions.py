"""What is not timed is said."""

from itertools import pairwise

import bw2data as bd
import pytest
from buildings import END, FLAT, write_building
from inventories import buys, by_year, emits, exchange, write

import bw_timecarbon as tc
from bw_timecarbon.climate import CO2_PER_CARBON

pytestmark = [pytest.mark.usefixtures("project"), pytest.mark.filterwarnings("ignore::bw_timecarbon.TimecarbonWarning")]


def warned(result, *texts):
    return any(all(text in warning for text in texts) for warning in result.warnings)


def test_coverage_by_hand():
    rows = [("timber", 1), ("furnace", 100, END), ("wood tip", 300)]
    forest = tc.Rule(consumer="*forestry*", input="*in air", timing="regrowth(rotation=70)")
    table = tc.calculate({write_building({"house": rows}, timed=True): 1}, forest).coverage
    assert table["kg"].tolist() == pytest.approx([1230 - 330, 300 * 0.022, 400, 0])
    assert table["timed_share"].tolist()[:3] == pytest.approx([1230 / 1560, 0, 0.25])
    assert table.loc["uptake", "largest_untimed"] == "sawing, softwood (-330 kg)"
    assert "sanitary landfill (300 kg)" in table.loc["disposal", "largest_untimed"]


def test_regrowth_beside_a_disposal_in_year_0():
    demand = {write_building(FLAT): 1}
    assert warned(tc.calculate(demand, "ecoinvent"), "life=", "incineration")
    assert not warned(tc.calculate(demand), "life=")
    assert not warned(tc.calculate(demand, life=60), "life=")


def test_a_building_with_no_end_of_life():
    assert warned(tc.calculate({write_building({"house": [("concrete", 9)]}): 1}, life=60), "no end of life")
    assert not warned(tc.calculate({write_building(FLAT, "whole"): 1}, life=60), "no end of life")


def test_a_rule_that_delays_a_flow_twice():
    house = write(
        {"house": [buys("waste market", 1)], "waste market": [buys("waste tip", 1)], "waste tip": [emits("co2", 1)]}
    )
    assert warned(tc.calculate({house: 1}, tc.Rule(name="demolition", input="waste*", timing=END)), "demolition", "120")
    assert not warned(tc.calculate({house: 1}, tc.Rule(consumer="house", input="waste*", timing=END)), "twice")


@pytest.mark.parametrize("tiers", range(4))
def test_a_waste_that_is_delayed_on_its_way_to_treatment_is_not_delayed_again(tiers):
    steps = [f"treatment of rubble {number}" for number in range(tiers + 1)]
    chain = {step: [buys(following, 1)] for step, following in pairwise(steps)}
    write(chain | {steps[-1]: [emits("co2", 5, timing="pulse(at=40)")]}, "treatments")
    house = write({"house": [buys(("treatments", steps[0]), 2)]})
    assert by_year(tc.calculate({house: 1}, life=60)) == {40: 10}
    tc.set_timing(exchange(bd.get_activity(("treatments", steps[-1])), "co2"), None)
    assert by_year(tc.calculate({house: 1}, life=60)) == {60: 10}


def test_a_timed_alternative_beside_an_untimed_one(tmp_path):
    demand = {write_building(FLAT): 1}
    timed, plain = tc.calculate(demand, life=60), tc.calculate(demand)
    with pytest.warns(tc.TimecarbonWarning, match='"a" is timed and "b" is not'):
        assert tc.compare({"a": timed, "b": plain}).warnings
    assert not tc.compare({"a": timed, "b": tc.calculate(demand, life=90)}).warnings
    page = tc.write_report({"a": timed, "b": plain}, tmp_path).read_text(encoding="utf-8")
    assert "is timed and" in page
    assert "Largest with no timing" in page


def test_uptake_that_allocation_hands_back_is_no_release():
    balance = tc.calculate(
        {write({"mill": [buys("forest", 1.5), emits("uptake", -470)], "forest": [emits("uptake", 800)]}): 1}
    ).balance
    assert (balance.taken_up, balance.released) == pytest.approx((730 / CO2_PER_CARBON, 0))


def test_what_stays_in_a_landfill_is_stored():
    result = tc.calculate({write_building({"house": [("timber", 1), ("wood tip", 488)]}): 1}, life=60)
    kept = (900 - 110 - 12 * 1.58 - 488 * 0.02) / CO2_PER_CARBON - 488 * 0.002 * 12.011 / 16.043
    assert (result.balance.stored, result.balance.gap) == pytest.approx((kept, 0), abs=0.01)
    assert not warned(result, "does not balance")
    half = tc.calculate({write_building({"house": [("timber", 1), ("wood tip", 244)]}, "half"): 1}, life=60)
    assert warned(half, "does not balance")
