"""The add-in's text sources, and packages that come out the same each time."""

import io
import zipfile
from collections.abc import Mapping
from importlib.util import find_spec
from pathlib import Path
from string import Template

from pywoods.errors import InputError

_PACKAGE = Path(__file__).parents[2]
# A wheel holds a copy of the checkout's addin folder.
SOURCES = next(p for p in (_PACKAGE / "addin_sources", _PACKAGE.parent / "addin") if p.is_dir())


def source(name: str, **fields: str) -> str:
    return Template((SOURCES / name).read_text("ascii")).safe_substitute(fields)


def xlwings_folder() -> Path:
    """Found without importing xlwings, which on Windows ends idle Excel processes at exit."""
    spec = find_spec("xlwings")
    if spec is None or spec.origin is None:
        raise InputError("xlwings is not installed beside pywoods. Install pywoods again.")
    return Path(spec.origin).parent


def zipped(parts: Mapping[str, bytes]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as package:
        for name in sorted(parts):
            entry = zipfile.ZipInfo(name)
            entry.create_system, entry.external_attr = 3, 0o100644 << 16
            package.writestr(entry, parts[name], zipfile.ZIP_DEFLATED)
    return buffer.getvalue()
