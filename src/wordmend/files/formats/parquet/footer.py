"""Read and write a Parquet file's footer, which Arrow only reads. It is in Thrift's compact protocol.

Fields that nothing here knows are carried over as they are.
"""

import io
from typing import Any, BinaryIO

MAGIC = b"PAR1"
_TRUE, _FALSE, _BYTE, _I16, _I32, _I64, _DOUBLE, _BINARY, _LIST, _SET, _MAP, _STRUCT, _UUID = range(1, 14)
_FIXED_SIZES = {_TRUE: 1, _FALSE: 1, _BYTE: 1, _DOUBLE: 8, _UUID: 16}


class Typed(list[Any]):
    """A list of Thrift's knows the type of its items."""

    kind = _STRUCT


class Struct(dict[int, Any]):
    """A struct of Thrift's has values by field number, and knows their types."""

    def __init__(self) -> None:
        self.kinds: dict[int, int] = {}


def read_footer(stream: BinaryIO) -> Struct:
    stream.seek(-8, io.SEEK_END)
    size = int.from_bytes(stream.read(4), "little")
    stream.seek(-8 - size, io.SEEK_END)
    return _read(io.BytesIO(stream.read(size)), _STRUCT)


def footer_bytes(footer: Struct) -> bytes:
    content = _written(footer, _STRUCT)
    return content + len(content).to_bytes(4, "little") + MAGIC


def _read_number(source: BinaryIO) -> int:
    number = shift = 0
    while (byte := source.read(1)[0]) & 0x80:
        number, shift = number | (byte & 0x7F) << shift, shift + 7
    return number | byte << shift


def _read(source: BinaryIO, kind: int) -> Any:
    if kind in _FIXED_SIZES or kind == _BINARY:
        return source.read(_FIXED_SIZES.get(kind) or _read_number(source))
    if kind in (_I16, _I32, _I64):
        return (number := _read_number(source)) >> 1 ^ -(number & 1)
    if kind in (_LIST, _SET):
        items = Typed()
        size, items.kind = divmod(source.read(1)[0], 16)
        items += [_read(source, items.kind) for _ in range(_read_number(source) if size == 15 else size)]
        return items
    fields, field = Struct(), 0
    while header := source.read(1)[0]:
        field = field + (header >> 4) if header >> 4 else _read(source, _I16)
        fields.kinds[field] = inner = header & 15
        fields[field] = None if inner in (_TRUE, _FALSE) else _read(source, inner)
    return fields


def _number_bytes(number: int) -> bytes:
    return bytes([number]) if number < 0x80 else bytes([number & 0x7F | 0x80]) + _number_bytes(number >> 7)


def _written(value: Any, kind: int) -> bytes:
    if kind in _FIXED_SIZES:
        return value or b""
    if kind == _BINARY:
        return _number_bytes(len(value)) + value
    if kind in (_I16, _I32, _I64):
        return _number_bytes(value << 1 ^ value >> 63)
    if kind in (_LIST, _SET):
        header = bytes([min(15, len(value)) << 4 | value.kind]) + _number_bytes(len(value)) * (len(value) >= 15)
        return header + b"".join(_written(item, value.kind) for item in value)
    parts, last = [], 0
    for field, inner in ((field, value.kinds[field]) for field in sorted(value)):
        header = bytes([field - last << 4 | inner]) if field - last < 16 else bytes([inner]) + _written(field, _I16)
        parts.append(header + _written(value[field], inner))
        last = field
    return b"".join(parts) + b"\0"
