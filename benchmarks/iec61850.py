"""A download by MMS, against libiec61850's own client. Both read from its server, on loopback."""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from app.device.iec61850.records import fetch
from app.progress import Progress
from benchmarks import Result
from tests.device.iec61850.relays import connected, peer, save_record, their_client

SHARED = Path(__file__).resolve().parents[2] / "shared"
NAME, SAMPLES, ROUNDS = "COMTRADE/big.dat", 262_144, 9  # 5 MiB


def measure() -> Iterator[Result]:
    with tempfile.TemporaryDirectory() as folder:
        save_record(Path(folder), "big", SAMPLES)
        with peer(SHARED, folder) as relay, connected(relay.port) as driver:
            theirs, transfers, wholes = [], [], []
            for _ in range(ROUNDS):
                theirs.append(float(their_client(relay.number, "get", NAME)[1]))
                began_s = time.perf_counter()
                fetch(driver._client, NAME, Progress())
                transfers.append(time.perf_counter() - began_s)
                began_s = time.perf_counter()
                driver.download(driver.state.records[0], Progress())
                wholes.append(time.perf_counter() - began_s)
    unit, their_s = "× libiec61850", median(theirs)
    yield Result("libiec61850's client, a file of 5 MiB", their_s, "s")
    yield Result("Our transfer of it", median(transfers) / their_s, unit, at_most=2)
    yield Result(
        "Our download, with reading it as a record", median(wholes) / their_s, unit, at_most=2
    )
