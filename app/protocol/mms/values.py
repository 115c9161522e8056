"""MMS data as plain values. A structure is flattened to its leaves, such as "cVal.mag.f"."""

from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import TypeAlias

from open61850 import data
from open61850.mms.types import ArrayType, MmsType, PrimitiveType, StructureType

from app.protocol.mms.errors import MalformedError


class Unsigned(int):
    """A relay refuses a signed number in its place."""


class Double(float):
    """Of 64 bits. A plain float has 32."""


class Bits(str):
    """A bit string such as "0100", with bit 0 first."""


Value: TypeAlias = bool | int | float | str | bytes | datetime
Leaves: TypeAlias = Mapping[str, Value]
Tree: TypeAlias = "Value | Mapping[str, Tree]"
Shape: TypeAlias = MmsType  # a variable's type, which names its parts


def leaves(item: data.IECData, shape: Shape, path: str = "") -> Iterator[tuple[str, Value]]:
    """Data that does not fit its type is refused, as its parts would get the wrong names."""
    if isinstance(item, data.StructureData):
        if not isinstance(shape, StructureType) or len(shape.components) != len(item.members):
            raise MalformedError("a value does not fit its type")
        for member, (name, part) in zip(item.members, shape.components, strict=True):
            yield from leaves(member, part, f"{path}.{name}" if path else name)
    elif isinstance(item, data.ArrayData):
        if not isinstance(shape, ArrayType):
            raise MalformedError("a value does not fit its type")
        for index, element in enumerate(item.elements):
            yield from leaves(element, shape.element, f"{path}({index})")
    else:
        yield path, plain(item)


def parts(shape: Shape) -> dict[str, Shape]:
    return dict(shape.components) if isinstance(shape, StructureType) else {}


def plain(item: data.IECData) -> Value:
    match item:
        case data.StructureData() | data.ArrayData():
            return data.encode_data(item)
        case data.UIntData(number):
            return Unsigned(number)
        case data.FloatData(number, double=True):
            return Double(number)
        case data.BitStringData(packed, unused):
            bits = "".join(f"{byte:08b}" for byte in packed)
            return Bits(bits[: max(0, len(bits) - unused)])
    return item.value


def encoded(tree: Tree) -> data.IECData:
    match tree:
        case bool():
            return data.BoolData(tree)
        case int():
            return data.UIntData(tree) if isinstance(tree, Unsigned) else data.IntData(tree)
        case float():
            return data.FloatData(tree, double=isinstance(tree, Double))
        case Bits():
            unused = -len(tree) % 8
            packed = int(tree + "0" * unused, 2).to_bytes((len(tree) + unused) // 8)
            return data.BitStringData(packed, unused)
        case str():
            return data.VisibleStringData(tree)
        case bytes():
            return data.OctetStringData(tree)
        case datetime():
            return data.TimestampData(tree)
    return data.StructureData([encoded(part) for part in tree.values()])


def shape_of(tree: Tree) -> Shape:
    """A negative size is the most that a string may hold."""
    if isinstance(tree, Mapping):
        return StructureType([(name, shape_of(part)) for name, part in tree.items()])
    if isinstance(tree, Bits):
        return PrimitiveType("bit-string", len(tree))
    return {
        bool: PrimitiveType("boolean"),
        int: PrimitiveType("integer", 32),
        Unsigned: PrimitiveType("unsigned", 8),
        float: PrimitiveType("float", 32),
        str: PrimitiveType("visible-string", -255),
        datetime: PrimitiveType("utc-time"),
    }[type(tree)]
