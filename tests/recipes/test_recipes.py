"""The recipes of docs/architecture.md, followed in a copy of the program.

`added` holds the files that they ask for, as they lie in `app`.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).parent
ROOT = HERE.parent.parent

# Each file that a recipe edits: what it has, and what that becomes.
EDITS = [
    ("app/protection/registry.py", '",\n)', '",\n    "trial",\n)'),
    ("app/device/profiles.py", '",\n)', '",\n    "ammeter",\n)'),
    ("app/formats/readers.py", "\nREADERS", "from app.formats.trial import read_trial\nREADERS"),
    ("app/formats/readers.py", "\n}", '\n    ".trl": read_trial,\n}'),
]


def test_a_new_element_profile_and_format_reach_the_window_and_the_commands(tmp_path):
    for folder in ("app", "docs", "resources", "scripts", "tests"):
        left_out = shutil.ignore_patterns("images", "samples", "test_*")
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=left_out)
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    shutil.copytree(HERE / "added", tmp_path / "app", dirs_exist_ok=True)
    for name, old, new in EDITS:
        text = (tmp_path / name).read_text("utf-8")
        (tmp_path / name).write_text(text.replace(old, new, 1), "utf-8")
    checks = shutil.copy(HERE / "checks.py", tmp_path / "tests/views/jobs")

    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    for words in (["scripts.reference"], ["pytest", "-q", "--tb=short", checks]):
        command = [sys.executable, "-m", *words]
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True)
        assert done.returncode == 0, (done.stdout + done.stderr).decode(errors="replace")
