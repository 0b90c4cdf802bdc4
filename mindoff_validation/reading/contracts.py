"""What `@validate_request` declares about a view, for the decorator and for OpenAPI."""

from collections.abc import Iterable
from http import HTTPMethod
from typing import Any, NamedTuple, Self

from django.conf import settings

from ..conf import conf
from ..errors import SchemaError
from ..failures.text import suggest

ATTRIBUTE = "mindoff_validation_contract"


class Contract(NamedTuple):
    body: Any  # A compiled schema, or None.
    query: Any  # A compiled schema, or None.
    methods: tuple[str, ...]
    max_bytes: int | None
    max_depth: int | None

    @classmethod
    def of(
        cls,
        body: Any,
        query: Any,
        methods: Iterable[str] | None,
        max_bytes: int | None,
        max_depth: int | None,
    ) -> Self:
        given = [methods] if isinstance(methods, str) else methods or ()
        names = tuple(dict.fromkeys(str(method).upper() for method in given))
        if methods is not None and not names:
            raise SchemaError("methods is empty. Name some, or leave it out.")
        for name in names:
            if name not in (known := [*HTTPMethod.__members__, "QUERY"]):
                raise SchemaError(f"Unknown method {name!r}. {suggest(name, known)}")
        for name, limit in (("max_bytes", max_bytes), ("max_depth", max_depth)):
            if limit is not None and (type(limit) is not int or limit < 1):
                raise SchemaError(f"{name} must be an integer above 0.")
        return cls(body, query, names, max_bytes, max_depth)

    @property
    def runs_user_code(self) -> bool:
        return any(each and "user code" in each.program.features for each in self[:2])

    @property
    def size_limit(self) -> int | None:
        return settings.DATA_UPLOAD_MAX_MEMORY_SIZE if self.max_bytes is None else self.max_bytes

    @property
    def depth_limit(self) -> int:
        return self.max_depth or conf.max_depth

    def allows(self, method: str) -> bool:
        return (
            not self.methods
            or method in self.methods
            or (method == "HEAD" and "GET" in self.methods)
        )
