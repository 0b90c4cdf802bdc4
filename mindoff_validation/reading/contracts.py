"""What `@validate_request` declares about a view, for the decorator and for OpenAPI."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from http import HTTPMethod
from typing import Any, Literal, NamedTuple, Self

from django.conf import settings
from django.http import HttpRequest

from ..conf import conf
from ..errors import SchemaError
from ..failures.text import suggest

ATTRIBUTE = "mindoff_validation_contract"


class Part(NamedTuple):
    """A schema for the query or for the headers."""

    source: Literal["query", "header"]
    schema: Any
    parameter: str | None = None  # Of the view, which gets the cleaned value.
    is_single: bool = False  # The schema is an object made to hold that one value.


class BodyParameter(NamedTuple):
    name: str
    is_optional: bool
    default: Any
    is_object: bool
    place: str  # Names the parameter and its view, for the developer.


@dataclass(frozen=True, eq=False)
class Contract:
    methods: tuple[str, ...]
    max_bytes: int | None
    max_depth: int | None
    merges: bool | None  # None if the view did not say how it takes a PATCH.
    takes_whole_patch: bool = False
    is_live: bool = False
    has_form_blanks: bool = False  # In JSON, "" is read as in a form.
    body: Any = None  # A compiled schema.
    body_parameter: BodyParameter | None = None
    parts: tuple[Part, ...] = ()
    # `method_decorator` shows the decorator a stand-in. This gives the real method's contract.
    completed: Callable[[Any], "Contract"] | None = None

    @classmethod
    def of(
        cls,
        methods: Iterable[str] | None,
        max_bytes: int | None,
        max_depth: int | None,
        merges: bool | None,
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
        return cls(names, max_bytes, max_depth, merges)

    @cached_property
    def runs_user_code(self) -> bool:
        schemas = (self.body, *(part.schema for part in self.parts))
        return any(each and "user code" in each.program.features for each in schemas)

    @cached_property
    def patch_body(self) -> Any:
        """The schema of a PATCH's body."""
        if self.takes_whole_patch:
            return self.body.variant(partial=False, whole_items=False)
        merges = self.body.options.whole_items if self.merges is None else self.merges
        return self.body.variant(partial=True, whole_items=merges)

    def size_limit(self, request: HttpRequest) -> int | None:
        usual: int | None = settings.DATA_UPLOAD_MAX_MEMORY_SIZE
        if self.max_bytes is not None or usual is None:
            return self.max_bytes
        if request.content_type != "multipart/form-data":
            return usual
        return usual + int(self.body.upload_bytes)

    @property
    def depth_limit(self) -> int:
        return self.max_depth or conf.max_depth

    def allows(self, method: str) -> bool:
        return (
            not self.methods
            or method in self.methods
            or (method == "HEAD" and "GET" in self.methods)
        )


def contract_on(function: Any) -> Contract | None:
    contract: Contract | None = getattr(function, ATTRIBUTE, None)
    return contract.completed(function) if contract and contract.completed else contract
