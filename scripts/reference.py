"""Remake the files that come from the code: `python -m scripts.reference`."""

from pathlib import Path

from app.device.dnp3.device_profile import device_profile
from app.device.dnp3.map_files import to_toml
from app.device.dnp3.native_points import NATIVE_MAP
from app.protection.settings.reference import settings_reference
from app.storage.atomic import write_text

ROOT = Path(__file__).resolve().parent.parent
GENERATED = {
    "docs/settings.md": settings_reference,
    "docs/device-profile.md": device_profile,
    "resources/pointmaps/mhoscope.toml": lambda: to_toml(NATIVE_MAP),
}

if __name__ == "__main__":
    for name, make in GENERATED.items():
        write_text(ROOT / name, make())
