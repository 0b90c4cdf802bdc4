"""Keeps an upload from its preview until it is confirmed, for its uploader alone."""

import secrets
import time
from contextlib import suppress
from typing import Any

from django.core.files import File
from django.core.files.storage import Storage
from django.utils.crypto import salted_hmac

TOKEN_PATTERN = r"[0-9]{1,12}-[0-9a-f]{32}"
_FOLDER = "mindoff-imports"
_LIFE_SECONDS = 3600


class WaitingFile:
    """The token is in the page's address. The stored name also takes the owner and `SECRET_KEY`."""

    def __init__(self, storage: Storage, owner: str, token: str | None = None) -> None:
        self.token = token or f"{int(time.time())}-{secrets.token_hex(16)}"
        digest = salted_hmac(_FOLDER, f"{owner} {self.token}", algorithm="sha256").hexdigest()
        self._storage = storage
        self._name = f"{_FOLDER}/{self.token.partition('-')[0]}-{digest}"

    def save(self, upload: "File[Any]") -> None:
        self._storage.save(self._name, upload)

    def open(self) -> "File[Any] | None":
        """Return None if it is stale or gone, or is another's."""
        if _is_stale(self.token) or not self._storage.exists(self._name):
            return None
        try:
            return self._storage.open(self._name)
        except FileNotFoundError:  # Another request has just imported it.
            return None

    def delete(self) -> None:
        self._storage.delete(self._name)


def delete_stale_files(storage: Storage) -> None:
    """Anyone's: an uploader may never come back."""
    with suppress(FileNotFoundError):
        for name in filter(_is_stale, storage.listdir(_FOLDER)[1]):
            storage.delete(f"{_FOLDER}/{name}")


def _is_stale(name: str) -> bool:
    uploaded = name.partition("-")[0]
    return uploaded.isdecimal() and int(uploaded) < time.time() - _LIFE_SECONDS
