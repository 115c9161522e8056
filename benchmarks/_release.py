"""Release 1.0 as git holds it, and our replay's CPU time against its own."""

import io
import statistics
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from app.dsp.signals import Floats

RELEASE_1_0 = "876e965"

ROOT = Path(__file__).resolve().parent.parent
_ROUNDS = 61  # with 15, the median of a short record's ratios moves by a tenth
_REPLAYER = """
import sys, time
import numpy as np
from app.api import load_settings
from app.protection.relay import Relay
samples, settings = np.load(sys.argv[1]), load_settings()
for _ in sys.stdin:
    start = time.process_time()
    Relay(settings).process(samples)
    print(time.process_time() - start, flush=True)
"""


@contextmanager
def release_1_0() -> Iterator[Path]:
    """A folder that holds it for a while."""
    archive = subprocess.check_output(["git", "archive", RELEASE_1_0], cwd=ROOT)
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
        yield Path(folder)


def replay_ratio(samples: Floats) -> float:
    """Ours over 1.0's. The two take turns, so that both meet the same load on the machine."""
    with release_1_0() as folder:
        np.save(path := folder / "samples.npy", samples)
        with _replayer(ROOT, path) as ours, _replayer(folder, path) as theirs:
            return statistics.median(_replay_s(ours) / _replay_s(theirs) for _ in range(_ROUNDS))


def _replayer(root: Path, samples: Path) -> subprocess.Popen[str]:
    command = [sys.executable, "-c", _REPLAYER, str(samples)]
    return subprocess.Popen(
        command, cwd=root, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    )


def _replay_s(replayer: subprocess.Popen[str]) -> float:
    print(file=replayer.stdin, flush=True)
    return float(replayer.stdout.readline())
