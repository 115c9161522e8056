"""The options of a link that carries DNP3 frames."""

from app.device.options import Option, Scope
from app.device.state import Connection
from app.protocol.dnp3.link import MAX_ADDRESS

ADDRESS, MASTER_ADDRESS = 10, 1  # of our own relay, and so the defaults

POINT_MAP = Option(
    "point_map",
    "Point map",
    "",
    "A file or a shipped name, which gives the points their names and roles.",
    scope=Scope.ANY,
    flag="map",
    folder="pointmaps",
    file_filter="Point maps (*.toml *.csv *.xlsx *.xlsm);;All files (*)",
    when_empty="None: show every point found",
)


def address_options(address: int = ADDRESS) -> tuple[Option, ...]:
    span = (0, MAX_ADDRESS)
    device, ours = "The device's DNP3 address.", "The DNP3 address that the device answers to."
    return (
        Option("address", "DNP3 address", address, device, span, summary="DNP3 address {}"),
        Option("master_address", "Master address", MASTER_ADDRESS, ours, span, summary="master {}"),
    )


def route(connection: Connection) -> tuple[int, int]:
    """The device's address, and ours."""
    options = connection.options
    return int(options.get("address", ADDRESS)), int(options.get("master_address", MASTER_ADDRESS))
