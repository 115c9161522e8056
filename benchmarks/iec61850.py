"""A download by MMS, against libiec61850's own client. Both read from its server, on loopback.

Each has the server to itself: a second connection, even an idle one, slows every reply.
"""

import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from statistics import median
from subprocess import CalledProcessError

from app.device.iec61850.records import fetch
from app.progress import Progress
from benchmarks import Result
from tests.device.iec61850.relays import connected, peer, save_record, their_client

SHARED = Path(__file__).resolve().parents[2] / "shared"
NAME, SAMPLES, ROUNDS = "COMTRADE/big.dat", 262_144, 9  # 5 MiB


def measure() -> Iterator[Result]:
    with tempfile.TemporaryDirectory() as folder:
        save_record(Path(folder), "big", SAMPLES)
        theirs, transfers, wholes = [], [], []
        with peer(SHARED, folder) as relay:
            for _ in range(ROUNDS):
                with suppress(CalledProcessError):  # now and then it reports a lost connection
                    theirs.append(float(their_client(relay.number, "get", NAME)[1]))
                with connected(relay.port) as driver:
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
