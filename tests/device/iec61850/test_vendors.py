"""Real relays' models, served by open61850's server from their SCL files."""

import json
import re
from contextlib import contextmanager

import pytest
from open61850.server import IedModel, MmsServer

from app.device.state import Capability
from app.errors import MhoscopeError
from app.formats.families import change
from app.formats.settings_files import read_settings
from tests.device.iec61850.relays import connected
from tests.fuzz.target import saved

ORDINALS = {"Forward": 2, "NonDirectional": 1, "On": 1, "Off": 5, "no": 0, "all loops": 0}
FILES = ("siemens-7ut86-zones.scd", "siemens-7ut85-no-settings.scd", "sel-411l.cid")


def expected_of(shared, name):
    manifest = json.loads((shared / "vendors/manifest.json").read_bytes())
    return next(each["expected"] for each in manifest["files"] if each["file"] == f"scl/{name}")


def settings_of(expected, group):
    return {
        f"{node.partition('/')[2]}.{name}": ORDINALS.get(text := groups[str(group)])
        or (0 if text in ORDINALS else float(text))
        for node, settings in expected["pdis_settings_by_group"].items()
        for name, groups in settings.items()
    }


def check(settings, expected, group):
    wanted = settings_of(expected, group)
    assert {key: settings.values[key] for key in wanted} == pytest.approx(wanted, rel=1e-6)
    assert settings.name == expected["ied"]
    if not wanted:
        assert not settings.zones
        assert "does not expose" in settings.warnings[0]


@contextmanager
def served(shared, name):
    expected = expected_of(shared, name)
    # That server takes groups' values only beside the control block, so it gets group 1's alone.
    text = (shared / "vendors/scl" / name).read_bytes().replace(b' sGroup="1"', b"")
    with saved(re.sub(rb"<Val sGroup=.*?</Val>", b"", text), name) as path:
        model = IedModel.from_scl(path, expected["ied"])
    with MmsServer(model, "127.0.0.1", 0, reports=False, controls=False) as server:
        server.start()
        with connected(f"127.0.0.1:{server.port}", timeout=30) as driver:
            yield expected, model, driver


def put(model, node, currents, vector, volts):
    for phase, angle in zip("ABC", (0, -120, 120), strict=True):
        for name, size, lag in (("PhV", volts, 0), (currents, 500, 30)):
            model.set(f"{node}$MX${name}$phs{phase}${vector}$mag$f", size)
            if model.node(variable := f"{node}$MX${name}$phs{phase}${vector}$ang$f"):
                model.set(variable, angle - lag)


@pytest.mark.parametrize("name", FILES)
def test_a_file_gives_its_expected_settings(shared, name):
    expected = expected_of(shared, name)
    (groups,) = expected["sgcb"].values()
    relay = expected["ied"] + "/DistLV" * ("7ut85" in name)
    for group in (1, groups):
        check(read_settings(shared / "vendors/scl" / name, relay, group), expected, group)


def check_served(expected, driver):
    nodes, ied = driver.state.detail.nodes, expected["ied"]
    for kind, key in (("MMXU", "mmxu"), ("PDIS", "pdis_settings_by_group")):
        found = {str(node).removeprefix(ied) for node in nodes if node.kind == kind}
        assert found == set(expected[key])
    assert len({node.device for node in nodes}) == expected["logical_devices"]
    assert [driver.state.group_count] == list(expected["sgcb"].values())
    check(driver.read_settings(None), expected, 1)


def test_a_siprotec_with_no_settings_says_so(shared):
    with served(shared, FILES[1]) as (expected, _, driver):
        check_served(expected, driver)
        assert "does not expose" in driver.why_not(Capability.SEND_SETTINGS)


def test_siprotec_gives_kilovolts_and_a_bay_with_no_angles(shared):
    with served(shared, FILES[0]) as (expected, model, driver):
        check_served(expected, driver)
        ied = expected["ied"]
        assert driver.state.detail.bay == f"{ied}Ln1_FundSymComp/FPRE_MMXU1"
        from_file = read_settings(shared / "vendors/scl" / FILES[0], ied)
        assert driver.state.settings.zones == from_file.zones
        assert from_file.zones[0].outline.imag.max() == pytest.approx(11)
        assert [zone.delay_s for zone in from_file.zones] == [0, 0.4, 0.8, None, 0]
        put(model, driver.state.detail.bay, "A", "instCVal", 63.5)
        put(model, f"{ied}Ln1_OperationalValues/RPRE_MMXU1", "A", "instCVal", 64.0)
        driver.poll()
        assert driver.state.reading.phasors[0] == pytest.approx(63_500)
        driver.choose_bay("Ln1_OperationalValues/RPRE_MMXU1")
        assert driver.state.reading.quantities["VA magnitude"] == pytest.approx(64_000)
        assert "no angles" in driver.state.reading.no_impedances

        # This server takes the edit and the confirmation, but never puts them in service.
        driver.control_allowed, driver.port.clock.wait = True, lambda *_: None
        with pytest.raises(MhoscopeError, match=r"QUAD_PDIS1.X1 reads back as 11"):
            driver.send_settings(change(from_file, from_file.zones[0], "reach_ohm", 10), None)
        driver.choose_bay("Ln2_FundSymComp/FPRE_MMXU1")
        assert driver.state.settings is None


def test_sel_gives_volts_and_zones_by_their_prefixes(shared):
    with served(shared, FILES[2]) as (expected, model, driver):
        check_served(expected, driver)
        assert [bay.name[-2:] for bay in driver.state.detail.bays] == ["A1", "A2", "A3"]
        put(model, "SEL_411L_1MET/METMMXU1", "A1", "instCVal", 132_790)
        model.set("SEL_411L_1PRO/Z2GPDIS4$ST$Str$general", True)
        driver.poll()
        assert abs(driver.state.reading.phasors[[0, 3]]) == pytest.approx([132_790, 500])
        assert [name for name, on in driver.state.reading.status.items() if on] == ["Z2"]
