"""Make the environment, install what is missing, and start Mhoscope or its tests.

`run.sh` and `run.bat` call this with any Python from 3.11 on. It needs only the standard library.
"""

import os
import shutil
import signal
import subprocess
import sys
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")

sys.path.insert(0, str(ROOT))
from app.cli.desktop import install_command, missing_packages  # noqa: E402


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def succeeds(*command: str | Path) -> bool:
    """Run a step of the set-up, keeping standard output for Mhoscope's own."""
    environment = os.environ | {"DEBIAN_FRONTEND": "noninteractive"}
    return not subprocess.call(
        command, stdin=subprocess.DEVNULL, stdout=sys.stderr, env=environment
    )


def can_install_packages() -> bool:
    return sys.platform == "linux" and os.geteuid() == 0 and bool(shutil.which("apt-get"))


def install_packages(packages: list[str]) -> bool:
    say(f"Installing system packages: {' '.join(packages)}")
    succeeds("apt-get", "update", "-qq")
    return succeeds("apt-get", "install", "-y", "-qq", "--no-install-recommends", *packages)


def make_environment() -> None:
    say("Making Mhoscope's own Python environment. This happens once.")
    make = (sys.executable, "-m", "venv", "--clear", ENVIRONMENT)
    if succeeds(*make):
        return
    if not (can_install_packages() and install_packages(["python3-venv"]) and succeeds(*make)):
        sys.exit(f"The environment could not be made. {environment_advice()}")


def environment_advice() -> str:
    advice = f"Check that {ROOT} can be written, and that Mhoscope is not running from it."
    if sys.platform == "linux":
        return f"{advice} On Debian or Ubuntu, run: {install_command(['python3-venv'])}"
    return f"{advice} Otherwise, repair or reinstall Python, with pip."


def packages_advice() -> str:
    advice = "Check the network and any proxy, then run this again."
    if sys.platform == "win32":  # which limits a path to 260 characters, and Qt's are long
        return f"{advice} If a path is too long, move this folder nearer the top of the drive."
    return advice


def install_requirements(extras: list[str]) -> None:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    wanted = set(project["dependencies"]).union(
        *(project["optional-dependencies"][extra] for extra in extras)
    )
    stamp = ENVIRONMENT / "installed.txt"
    if not (stamp.exists() and PYTHON.exists()):
        make_environment()
        stamp.touch()
    installed = set(stamp.read_text().splitlines())
    if wanted <= installed:
        return
    say("Installing Python packages. This can take a few minutes.")
    pip = (PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check")
    if not succeeds(*pip, *sorted(wanted)):
        sys.exit(f"The packages could not be installed. {packages_advice()}")
    stamp.write_text("\n".join(sorted(wanted | installed)))


def plan(arguments: list[str]) -> tuple[list[str], list[str]]:
    """The extras that the arguments need, and what to give Python."""
    match arguments:
        case ["test"]:
            return ["test"], ["-m", "pytest", "-n", "auto", "--maxprocesses=4", "-q"]
        case ["lint"]:
            return ["test", "lint"], ["scripts/lint.py"]
        case ["benchmark", *names]:
            return ["test", "benchmark"], ["-m", "benchmarks", *names]
        case ["package"]:
            return ["package"], ["scripts/package.py"]
    return [], [str(ROOT / "main.py"), *arguments]


def main() -> None:
    extras, arguments = plan(sys.argv[1:])
    install_requirements(extras)
    # Where they cannot be installed, Mhoscope names the command once it needs them.
    if can_install_packages() and (packages := missing_packages(on_screen=True)):
        install_packages(packages)
    if extras:
        os.chdir(ROOT)
        if packages := missing_packages(on_screen=False):
            sys.exit(f"Qt needs some system libraries. Run: {install_command(packages)}")
    if os.name == "nt":
        # Windows cannot replace this process, so Ctrl+C comes to both. Mhoscope acts on it.
        signal.signal(signal.SIGINT, lambda *_: None)
        sys.exit(subprocess.call([PYTHON, *arguments]))
    os.execv(PYTHON, [PYTHON, *arguments])


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit("The set-up was interrupted. Run this again to finish it.")
