# The PyInstaller recipe. scripts/package.py draws the icon, then runs it.
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from PyInstaller.utils.hooks import collect_data_files, collect_submodules, copy_metadata

ROOT = Path(SPECPATH).parent
ICON = str(ROOT / "build" / "mhoscope.png")
# PyInstaller's own hooks take what is needed of these, which is a small part of each.
HOOKED = {"numpy", "pyqtgraph", "pyside6-essentials", "qtawesome"}


def our_modules():
    """Commands, pages, profiles, elements and families are imported by name, when first used."""
    for path in (ROOT / "app").rglob("*.py"):
        yield ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


def dependencies():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    for needed in map(Requirement, project["dependencies"]):
        if needed.marker is None or needed.marker.evaluate():
            yield canonicalize_name(needed.name)


def is_for_use(module):
    return not {"test", "tests", "testing", "__main__"} & set(module.split("."))


# The other dependencies go in whole, with their data and entry points: pyserial finds its port
# handlers by name, keyring its back ends, and zoneinfo the zones of tzdata.
whole = set(dependencies()) - HOOKED
modules = [*our_modules(), "qtawesome"]  # whose font we read, though we never import it
datas = [(str(ROOT / folder), folder) for folder in ("resources", "docs")]
for name in whole:
    datas += copy_metadata(name)
for package, owners in packages_distributions().items():
    if package.isidentifier() and is_for_use(package) and whole & set(map(canonicalize_name, owners)):
        modules += collect_submodules(package, is_for_use, on_error="ignore")
        datas += collect_data_files(package, excludes=["**/test", "**/tests"])

analysis = Analysis(
    [str(ROOT / "main.py")],
    pathex=[str(ROOT)],
    datas=datas,
    hiddenimports=modules,
    excludes=[
        *("tkinter", "matplotlib", "pandas", "numba", "scipy", "PIL"),
        *("pytest", "hypothesis", "mypy"),
    ],
)
archive = PYZ(analysis.pure)


def program(name, console):
    icon = None if sys.platform == "linux" else ICON
    return EXE(
        archive, analysis.scripts, exclude_binaries=True, name=name, console=console, icon=icon
    )


# On Windows a program has a console or a window, so there is one of each.
programs = [program("mhoscope", console=sys.platform == "linux")]
if sys.platform == "win32":
    programs.append(program("mhoscope-cli", console=True))
folder = COLLECT(*programs, analysis.binaries, analysis.datas, name="Mhoscope")
if sys.platform == "darwin":
    BUNDLE(folder, name="Mhoscope.app", icon=ICON)
