"""An upload as a file: its bytes, and the extension of its name."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath
from typing import IO, Any, cast

from django.core.files import File
from django.core.files.uploadedfile import UploadedFile
from django.db.models.fields.files import FieldFile

_SPELLINGS = {"jpg": "jpeg", "jpe": "jpeg", "jfif": "jpeg", "mpo": "jpeg", "tif": "tiff"}
_SPELLINGS |= {"heif": "heic", "hif": "heic", "aif": "aiff"}
_SPELLINGS |= {"htm": "html", "yml": "yaml", "markdown": "md"}


def type_named(extension: str) -> str:
    """One name for all the spellings of an extension."""
    name = extension.strip().lower().removeprefix(".")
    return _SPELLINGS.get(name, name)


def _extension(upload: "File[Any]") -> str:
    suffix = PurePosixPath(upload.name or "").suffix
    return "" if suffix[1:].isdigit() else suffix  # "Scan 10.30.15" has none.


def claimed_type(upload: "File[Any]") -> str:
    return type_named(_extension(upload))


def is_stored(upload: "File[Any]") -> bool:
    """Whether its name is where a storage keeps it, and so cannot change."""
    if not isinstance(upload, FieldFile):
        return False
    return upload.closed or not isinstance(upload.file, UploadedFile)


def give_extension(upload: "File[Any]", extension: str) -> None:
    stem = (upload.name or "upload").removesuffix(_extension(upload)).rstrip(".")
    upload.name = f"{stem}.{extension}"


@contextmanager
def from_its_start(upload: "File[Any]") -> Iterator[IO[bytes]]:
    """A model's stored file is not open yet. It is read beside it, so that it stays so."""
    if upload.closed and isinstance(upload, FieldFile):
        with upload.storage.open(upload.name or "") as stored:
            yield cast(IO[bytes], stored)
        return
    try:
        upload.seek(0)
        yield cast(IO[bytes], upload)
    finally:
        upload.seek(0)
