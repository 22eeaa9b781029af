"""Zip and gzip files, unpacked within limits."""

import gzip
import lzma
import re
import zipfile
import zlib
from dataclasses import dataclass
from io import BufferedIOBase
from pathlib import Path
from typing import IO

from atlas.errors import InputError
from atlas.tabular.decoding import MAX_FILE_BYTES, require_file

MAX_MEMBERS = 20_000
MAX_NESTING = 2
_GZIP, _ZIP, _EMPTY_ZIP = b"\x1f\x8b", b"PK\x03\x04", b"PK\x05\x06"
_OFFICE_PARTS = {"[Content_Types].xml", "mimetype", "xl/workbook.xml"}
_OFFICE_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".docx", ".odt")
# What Windows cannot have in a name, or takes for a device.
_UNSAFE = re.compile(r'[\x00-\x1f<>:"|?*]|^(?=(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|$))', re.I)
_DAMAGE = (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, lzma.LZMAError, EOFError, ValueError)


@dataclass
class Allowance:
    """What an archive, with any inside it, has unpacked so far. Stated sizes are not trusted."""

    size: int = 0
    members: int = 0


def is_archive(path: Path) -> bool:
    require_file(path, float("inf"))
    with path.open("rb") as file:
        start = file.read(4)
    if start != _ZIP or path.suffix.lower() in _OFFICE_SUFFIXES:
        return start.startswith((_GZIP, _EMPTY_ZIP))
    try:
        with zipfile.ZipFile(path) as archive:
            return _OFFICE_PARTS.isdisjoint(archive.namelist())
    except (*_DAMAGE, OSError, RuntimeError):
        return True  # unpacking says that it is damaged


def _parts(name: str) -> list[str]:
    """A member's path, which cannot lead out of the folder that it is unpacked in."""
    parts = (part.rstrip(". ") for part in re.split(r"[/\\]", name))
    return [_UNSAFE.sub("_", part) for part in parts if part]


def _too_much(path: Path, member: str = "") -> InputError:
    limits = f"{MAX_FILE_BYTES / 1e6:,.0f} MB or {MAX_MEMBERS:,} files"
    cure = "Unpack it, and give the files that you need."
    return InputError(f"it unpacks to more than the limit of {limits}", cure, path, member)


def _copy(
    stream: IO[bytes] | BufferedIOBase, target: Path, path: Path, member: str, used: Allowance
) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    with target.open("xb") as file:
        while chunk := stream.read(1 << 20):
            used.size += len(chunk)
            if used.size > MAX_FILE_BYTES:
                raise _too_much(path, member)
            file.write(chunk)


def unpack(path: Path, folder: Path, used: Allowance) -> list[Path]:
    """Write an archive's files into an empty folder, and list them."""
    require_file(path)
    with path.open("rb") as file:
        gzipped = file.read(2) == _GZIP
    member, written = "", []
    try:
        if gzipped:
            target = folder / re.sub(r"(?<=[^.])\.(gz|gzip)$", "", path.name, flags=re.I)
            with gzip.open(path) as packed:
                _copy(packed, target, path, member, used)
            return [target]
        with zipfile.ZipFile(path) as archive:
            items = [item for item in archive.infolist() if _parts(item.filename)]
            used.members += len(items)
            if used.members > MAX_MEMBERS or sum(i.file_size for i in items) > MAX_FILE_BYTES:
                raise _too_much(path)
            for item in items:
                member, parts = item.filename, _parts(item.filename)
                hidden = any(part.startswith((".", "__MACOSX")) for part in parts)
                if hidden or member.endswith(("/", "\\")):
                    continue
                if item.flag_bits & 1:
                    raise InputError("it has a password", "Unpack it first.", path, member)
                written.append(folder.joinpath(*parts))
                with archive.open(item) as stream:
                    _copy(stream, written[-1], path, member, used)
        return written
    except _DAMAGE:
        cause, cure = "the archive is damaged or cut short", "Download or pack it again."
    except FileExistsError:
        cause, cure = "the archive has two files of this name", "Rename one."
    except (OSError, RuntimeError) as error:
        reason = getattr(error, "strerror", None) or error
        cause, cure = f"it cannot be unpacked ({reason})", "Unpack it, and give the folder."
    raise InputError(cause, cure, path, member)
