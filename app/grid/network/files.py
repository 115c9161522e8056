"""Networks as TOML files, and as the rows of plain values that the files and the editor hold."""

from collections.abc import Callable, Mapping
from dataclasses import MISSING, fields
from pathlib import Path
from typing import Any

from app.declarations.declaration import Declaration, Kind
from app.errors import FileError
from app.grid.network.model import (
    CONNECTION,
    MAX_ELEMENTS,
    Element,
    Line,
    Load,
    Network,
    NetworkError,
    Source,
    Terminal,
    Transformer,
)
from app.storage.atomic import write_text
from app.storage.folders import locate
from app.storage.toml import FORMAT, literal, read_toml, suggestion

DEFAULT_NETWORK = "infeed-230kv"
KINDS: dict[str, type[Element]] = {
    "source": Source,
    "line": Line,
    "transformer": Transformer,
    "load": Load,
}

_SMALLEST_OHM = 1e-4
_FILE_KEYS = {"from_bus": "from", "to_bus": "to"}
_Z0_OVER_Z1 = {Source: 1, Line: 3, Transformer: 1}  # where Z0 is left out

Row = dict[str, Any]


def _number(low: float, high: float, unit: str = "") -> Callable[[Any], Any]:
    return Declaration(Kind.NUMBER, 0, "", "", unit, low, high).check


def _name(value: object) -> str:
    name = str(value) if type(value) is int else value
    name = str(Declaration(Kind.TEXT, "", "", "").check(name)).strip()
    if not name:
        raise ValueError("must not be empty.")
    return name


def _impedance(value: object) -> complex:
    if not isinstance(value, list) or len(value) != 2:
        raise ValueError("must be [R, X] in ohms, such as [2, 38].")
    try:
        z = complex(_number(0, 1e6, "Ω")(value[0]), _number(-1e6, 1e6, "Ω")(value[1]))
    except ValueError as error:
        raise ValueError(f"is [R, X], and one of them {error}") from None
    if abs(z) < _SMALLEST_OHM:
        raise ValueError(f"is a zero impedance. Give it at least {_SMALLEST_OHM:g} Ω.")
    # A part so small that the angle would underflow is none.
    return complex(*(part if abs(part) > 1e-100 else 0 for part in (z.real, z.imag)))


def _connection(value: object) -> str:
    match = CONNECTION.fullmatch(_name(value))
    if match is None:
        raise ValueError("must be a vector group, such as YNd1, Dyn11, YNyn0 or Yy0.")
    star_delta = (match[1] == "D") != (match[2] == "d")
    if match[3] and int(match[3]) % 2 != star_delta:
        raise ValueError(f"must have an {'odd' if star_delta else 'even'} clock number.")
    return match[0]


_flag = Declaration(Kind.FLAG, True, "", "").check
_READERS: dict[str, Callable[[Any], Any]] = {
    **dict.fromkeys(("name", "bus", "from", "to", "line"), _name),
    "nominal_kv": _number(0.1, 1200, "kV"),
    "z1_ohm": _impedance,
    "z0_ohm": _impedance,
    "voltage_pu": _number(0.1, 2),
    "angle_deg": _number(-180, 180, "°"),
    "length_km": _number(0.01, 2000, "km"),
    "p_mw": _number(0, 1e5, "MW"),
    "q_mvar": _number(-1e5, 1e5, "Mvar"),
    "connection": _connection,
    "grounded": _flag,
    "in_service": _flag,
}


def load_network(name_or_path: str | Path = DEFAULT_NETWORK) -> Network:
    """Read a network file, or a shipped network by its name."""
    path = locate("networks", name_or_path)
    try:
        return network_from_tables(read_toml(path))
    except NetworkError as error:
        raise FileError(path, str(error)) from error


def save_network(network: Network, path: str | Path) -> None:
    lines = [f"format = {FORMAT}  # a Mhoscope network; impedances are [R, X], at nominal_kv"]
    for key, content in network_to_tables(network).items():
        if isinstance(content, list):
            lines += ["", f"{key} = [", *(f"  {_inline(row)}," for row in content), "]"]
        else:
            lines.append(f"{key} = {_inline(content) if key == 'relay' else literal(content)}")
    write_text(Path(path), "\n".join(lines) + "\n")


def network_from_tables(tables: Mapping[str, Any]) -> Network:
    """Check a file's content and build the network. Raises `NetworkError`."""
    _refuse_unknown(tables, ["nominal_kv", "relay", *KINDS], "")
    if "nominal_kv" not in tables:
        raise NetworkError("nominal_kv is missing. Add a line such as: nominal_kv = 230")
    elements: list[Element] = []
    for kind, cls in KINDS.items():
        rows = tables.get(kind, [])
        if not isinstance(rows, list):
            raise NetworkError(f"{kind} must be a list of tables: write [[{kind}]] above each.")
        if len(elements) + len(rows) > MAX_ELEMENTS:
            raise NetworkError(f"the network has more than {MAX_ELEMENTS} elements. Reduce it.")
        elements += [_build(cls, row, f"{kind} {n}") for n, row in enumerate(rows, 1)]
    relay = _build(Terminal, tables["relay"], "relay") if "relay" in tables else None
    network = Network(_read("nominal_kv", tables["nominal_kv"], ""), tuple(elements), relay)
    network.check()
    return network


def network_to_tables(network: Network) -> dict[str, Any]:
    tables: dict[str, Any] = {"nominal_kv": network.nominal_kv}
    if network.relay:
        tables["relay"] = _row(network.relay)
    for kind, cls in KINDS.items():
        tables[kind] = [_row(element) for element in network.elements if type(element) is cls]
    return tables


def _build(cls: type, row: object, place: str) -> Any:
    if not isinstance(row, dict):
        raise NetworkError(f"{place} must be a table of keys and values.")
    if isinstance(row.get("name"), str):
        place = f"{place.split()[0]} {row['name'][:64]!r}"
    keys = {_FILE_KEYS.get(item.name, item.name): item for item in fields(cls)}
    _refuse_unknown(row, list(keys), f"{place}: ")
    values = {keys[key].name: _read(key, value, f"{place}: ") for key, value in row.items()}
    if "z1_ohm" in values:
        values.setdefault("z0_ohm", values["z1_ohm"] * _Z0_OVER_Z1[cls])
    for key, item in keys.items():
        if item.default is MISSING and item.name not in values:
            what = f"its {key!r} bus" if key in ("from", "to") else key
            raise NetworkError(f"{place}: {what} is missing.")
    return cls(**values)


def _read(key: str, value: object, place: str) -> Any:
    try:
        return _READERS[key](value)
    except ValueError as error:
        raise NetworkError(f"{place}{key} {error}") from None


def _refuse_unknown(table: Mapping[str, Any], known: list[str], place: str) -> None:
    for key in table:
        if key not in known:
            raise NetworkError(f"{place}unknown key {key[:80]!r}.{suggestion(key, known)}")


def _row(item: Element | Terminal) -> Row:
    values = {_FILE_KEYS.get(f.name, f.name): getattr(item, f.name) for f in fields(item)}
    return {
        key: [value.real, value.imag] if isinstance(value, complex) else value
        for key, value in values.items()
        if value is not None
    }


def _inline(row: Row) -> str:
    return "{" + ", ".join(f"{key} = {literal(value)}" for key, value in row.items()) + "}"
