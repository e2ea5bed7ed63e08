"""Read text as people save it, and write without destroying anything."""

from __future__ import annotations

import codecs
import os
from pathlib import Path
from typing import TypeAlias

from coursekit.errors import CoursekitError, LimitError, ModelError

PathLike: TypeAlias = str | os.PathLike[str]

MAX_BYTES = 5_000_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def shipped(folder: str) -> Path:
    """The "data" or "notebooks" folder: inside an installed package, or beside a checkout."""
    package = Path(__file__).parent.parent
    return package / folder if (package / folder).is_dir() else package.parent / folder


def read_text(path: PathLike, encoding: str | None = None) -> str:
    """A file's text with plain line ends. Without `encoding` it must be some form of Unicode."""
    try:
        with Path(path).expanduser().open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except (OSError, TypeError, ValueError) as error:
        cause = getattr(error, "strerror", None) or "that is not a file name"
        raise ModelError(f"Cannot read {path}: {cause}. Check the name and the folder.") from None
    if len(data) > MAX_BYTES:
        raise LimitError(
            f"{path} is past the limit of {MAX_BYTES // 10**6} MB. Build a model this "
            "large in Python."
        )
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if not marked and data[:200].count(0) > len(data[:200]) / 4:
        marked = "utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"
    try:
        text = data.decode(marked or encoding or "utf-8")
    except UnicodeDecodeError as error:
        line = data[: error.start].count(b"\n") + 1
        raise ModelError(
            f"{path}, line {line}: the text is not {encoding or 'UTF-8'}, and its code page cannot "
            "be told from the file. Save it again as UTF-8."
        ) from None
    except LookupError:
        raise ModelError(f"There is no encoding {encoding!r}. Use one such as 'cp1252'.") from None
    return text.lstrip("\ufeff").rstrip("\x1a\0").replace("\r\n", "\n").replace("\r", "\n")


def write(path: PathLike, content: str | bytes, overwrite: bool = False) -> Path:
    """Write a file. One that already holds something else is kept, unless `overwrite`."""
    target = Path(path).expanduser()
    data = content.encode() if isinstance(content, str) else content
    try:
        if not overwrite and target.is_file() and target.read_bytes() not in (data, b""):
            raise CoursekitError(
                f"{target} already exists and holds something else. Choose another name, or ask "
                "to overwrite it (overwrite=True, or --overwrite on the command line)."
            )
        target.write_bytes(data)
    except OSError as error:
        raise CoursekitError(
            f"Cannot write {target}: {error.strerror}. Check the folder."
        ) from None
    return target
