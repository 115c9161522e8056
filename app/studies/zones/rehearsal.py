"""A study's network as the simulated relay's power system."""

from dataclasses import dataclass, replace

import numpy as np

from app.declarations.declaration import Value
from app.declarations.system import Installation
from app.grid.network.model import Network
from app.grid.network.setup import NetworkSetup
from app.grid.scenario import Scenario
from app.grid.setup import Setup
from app.protection.settings.group import Settings
from app.studies.zones.study import Study

_BREAKER_S = 0.1


@dataclass(frozen=True)
class NetworkScenario(Scenario):
    """A `network` scenario whose network is in memory, and not in a file."""

    network: Network | None = None

    def setup(self, settings: Installation) -> Setup:
        setup = super().setup(settings)
        assert isinstance(setup, NetworkSetup)
        return replace(setup, model=self.network)


def rehearsal(result: Study, settings: Settings) -> NetworkScenario:
    """A fault past zone 1 of the remote line that limits zone 2, cleared by that line's zone 2."""
    view = result.view
    values: dict[str, Value] = {"fault.type": "ABC"}
    values["fault.duration_s"] = settings.zone2.delay_s + _BREAKER_S
    watch = ""
    if lines := view.remote_lines():
        fraction = (1 + result.zone1_fraction) / 2
        line = min(lines, key=lambda e: np.nan_to_num(abs(view.beyond(e, fraction)[0]), nan=np.inf))
        position_pu = min(1 + fraction * abs(line.z1_ohm / view.line.z1_ohm), 2)
        values |= {"network.beyond": line.name, "fault.position_pu": round(position_pu, 2)}
        watch = f"The fault is on {line.name}, for its own relays to clear. Zone 2 should hold."
    network = replace(view.network, relay=view.relay)
    return NetworkScenario(values, "network", title="Study network", watch=watch, network=network)
