import json
from contextlib import suppress
from datetime import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.model.record import AnalogChannel, Record, StatusChannel
from app.protection.settings.group import Settings
from app.protection.settings.neutral import describe
from app.protection.settings.reported import with_derived_settings
from app.protocol.native.lines import MalformedError
from app.protocol.native.payloads import decode_record, decode_snapshot, encode_record

RECORD = Record(
    np.arange(5) / 1440,
    (AnalogChannel("IA", "A", np.array([0, 1000, -9000, np.nan, 3.0]), "A", "", 1200, 5),),
    (StatusChannel("TRIP", np.array([True, False, False, True, True])),),
    frequency_hz=60,
    start=datetime(2026, 3, 4, 5, 6, 7, 890123),
    trigger_s=0.001,
    relay_settings=describe(Settings.from_values({"zone1.reach_ohm": 12.345678})),
)
JSON = st.recursive(
    st.none() | st.integers() | st.floats() | st.text(max_size=5),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=5), inner),
    max_leaves=5,
)


def test_a_record_crosses_with_its_settings_to_one_part_in_65000():
    record = decode_record(encode_record(RECORD))
    np.testing.assert_allclose(record.analog[0].values, RECORD.analog[0].values, atol=9000 / 65000)
    np.testing.assert_allclose(record.time_s, RECORD.time_s)
    assert record.status[0].values.tolist() == [True, False, False, True, True]
    assert record.start == RECORD.start
    assert with_derived_settings(record).relay_settings == RECORD.relay_settings
    assert (record.analog[0].primary, record.analog[0].secondary) == (1200, 5)


def test_a_snapshot_is_little_endian_counts_channel_by_channel():
    data = "AQD//wIA/v8DAP3/BAD8/wUA+/8GAACA"  # 1, -1, 2, -2, ... 6, missing
    samples, rate_hz = decode_snapshot({"rate_hz": 1440, "scales": [10] * 6, "data": data})
    assert rate_hz == 1440
    np.testing.assert_array_equal(samples.T, [range(10, 70, 10), [-10, -20, -30, -40, -50, np.nan]])


@given(st.data(), JSON)
def test_any_header_is_decoded_or_refused(data, value):
    line, _, counts = encode_record(RECORD).partition(b"\n")
    header = json.loads(line)
    header[data.draw(st.sampled_from(sorted(header)))] = value
    with suppress(MalformedError):
        assert len(decode_record(json.dumps(header).encode() + b"\n" + counts).time_s)


@pytest.mark.parametrize(
    "blob", [b"", b"[" * 100_000, b"{}\n", encode_record(RECORD)[:-1]], ids=len
)
def test_what_is_no_record_is_refused(blob):
    with pytest.raises(MalformedError, match="record"):
        decode_record(blob)
