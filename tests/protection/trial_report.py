"""Run in a copy of the program that has the trial element. It prints where that appears."""

import json
from pathlib import Path

import numpy as np
from PySide6.QtWidgets import QApplication

from app.closed_loop import simulate
from app.device.dnp3.device_profile import device_profile
from app.device.dnp3.native_points import NATIVE_MAP
from app.grid.scenario import load_scenario
from app.protection.advice import advise
from app.protection.relay import Relay
from app.protection.settings.files import load_settings, save_settings
from app.protection.settings.reference import settings_reference
from app.protection.status import usual_lamps
from app.studies.bench.files import load_plan
from app.views.curves.charts import CurrentChart
from app.views.display import Display
from app.views.document import SettingsDocument
from app.views.settings.editor import SettingsEditor

application = QApplication([])
settings = load_settings().edited({"trial.enabled": True, "distance.enabled": False})
editor = SettingsEditor(SettingsDocument(settings), Display())
editor.select("trial")

save_settings(settings, "trial.toml")
Path("plan.toml").write_text(
    'format = 1\nexpect = "trial.toml"\n[[timing]]\nelement = "46T"\nlevel = [0.9, 2]'
)
plan = load_plan(Path("plan.toml").resolve())
checks = [case.run(plan.expect, settings) for case in plan.applicable()]

record = simulate(load_scenario("ag-50"), settings)
samples = np.array([channel.values for channel in record.analog[:6]])
received = np.arange(samples.shape[1]) % 2 == 0
output = Relay(settings).process(samples, contacts={"TRIAL_RX": received})

found = {
    "form": list(editor.form.fields),
    "record": [channel.name for channel in record.status if channel.values.any()],
    "points": {point.name: point.index for point in NATIVE_MAP.points if "46T" in point.name},
    "plan": [[check.name, check.by, check.passed] for check in checks],
    "plot": [shape.name for shape in CurrentChart(settings).shapes()],
    "lamps": usual_lamps(settings),
    "advice": [each.key for each in advise(settings.edited({"trial.pickup_a": 5000}))],
    "pages": ["`[trial]`" in settings_reference(), "46T_TRIP" in device_profile()],
    "send": [bool(output.send[rx & output.status["46T"]].any()) for rx in (received, ~received)],
}
print(json.dumps(found))
