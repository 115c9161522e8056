"""The elements' declarations agree with each other."""

import pytest

from app.device.dnp3.native_table import ROWS
from app.protection.registry import ELEMENTS, FUNCTIONS
from app.protection.settings.group import Settings
from app.protection.status import BITS, STATUS


def test_no_two_elements_claim_one_name_or_point():
    assert len(STATUS) == len(BITS)
    assert len({(row.kind, row.index) for row in ROWS}) == len(ROWS)
    assert len(FUNCTIONS) == sum(len(element.functions) for element in ELEMENTS)


@pytest.mark.parametrize("element", ELEMENTS, ids=lambda element: element.settings.__name__)
def test_a_declaration_names_only_what_it_has(element):
    bits, keys = {bit.name for bit in element.bits}, Settings.from_values().values()
    assert set(element.lamps) <= bits
    for function in element.functions:
        assert {function.name, f"{function.name}_TRIP"} <= bits
        assert f"{function.section}.{function.pickup}" in keys
