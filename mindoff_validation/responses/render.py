"""What goes on the wire: the envelope, or RFC 9457 problem details."""

import dataclasses
import logging
from collections.abc import Callable, Sequence
from enum import Enum
from typing import Any, Literal, NamedTuple, get_args
from urllib.parse import quote

from django.core.serializers.json import DjangoJSONEncoder
from django.http import JsonResponse

from ..conf import conf
from ..errors import MindoffValidationError
from ..failures import VALIDATION_ERR, Failure
from ..failures.declared import with_declared
from ..failures.interop import failures_of
from ..failures.labels import label_of
from ..failures.paths import Path, field_text, json_pointer
from ..failures.portable import ADDRESS_CLASSES, is_period, is_pydantic_model, json_safe
from ..failures.text import encodable
from ..failures.wording import Message, active_translation
from ..kit.buffer import capped, current_buffer
from .catalogue import active_catalogue
from .rows import ResponseRow

Category = Literal["danger", "warning", "info", "success"]

PROBLEM_JSON = "application/problem+json"
WITHOUT_BODY = (204, 205, 304)
_LONGEST_OPERAND = 200
_MOST_CHOICES = 500  # They are sent again with each failure.

logger = logging.getLogger("mindoff_validation")


class _Encoder(DjangoJSONEncoder):
    def default(self, o: Any) -> Any:
        """Cleaned data may hold these, and views often send it back."""
        is_object = dataclasses.is_dataclass(o) or is_pydantic_model(o) or is_period(o)
        if is_object or isinstance(o, (Enum, set, frozenset, *ADDRESS_CLASSES)):
            return json_safe(o)
        return super().default(o)


class Answer(NamedTuple):
    body: dict[str, Any]
    status: int
    content_type: str
    failures: Sequence[Failure] = ()
    items: Sequence[dict[str, Any]] = ()  # That of each failure, as `body` holds it.
    row: ResponseRow | None = None
    category: str = "danger"

    def respell(self, path_of: Callable[[Failure], Path]) -> None:
        """Name each failure's place as the client does."""
        for failure, item in zip(self.failures, self.items, strict=True):
            if path := path_of(failure):
                item["field"] = encodable(field_text(path) or "")
                if "pointer" in item:
                    item["pointer"] = _pointer(path)

    def as_response(self) -> JsonResponse:
        response = JsonResponse(
            self.body, _Encoder, status=self.status, content_type=self.content_type
        )
        if self.status in WITHOUT_BODY:  # Servers break the connection on a body here.
            response.content = b""
        return response


def row_for(code: str) -> ResponseRow:
    """The row of a validation error. An unknown code is kept, and never becomes a 500."""
    if row := active_catalogue().worded(str(code).upper()):
        return row
    logger.warning("The code %r is not in responses.csv; VALIDATION_ERR words it.", code)
    return dataclasses.replace(row_for(VALIDATION_ERR), code=str(code))


def error_answer(error: MindoffValidationError) -> Answer:
    """The answer to `error`, together with the failures gathered before it was raised."""
    row = row_for(error.code)
    if error.has_own_data:
        current_buffer().report_unfinalized()
        return _data_answer(row, error.category, json_safe(error.data))
    return failures_answer(row, error.failures or failures_of(error) or [], error.category)


def failures_answer(row: ResponseRow, failures: list[Failure], category: str = "danger") -> Answer:
    gathered = current_buffer()
    failures = capped(gathered.drain() + failures if gathered or gathered.dropped else failures)
    items = _wire_items(failures)
    if not _is_problem(row):
        return _envelope(row, category, items, failures)
    for failure, item in zip(failures, items, strict=True):
        item.update(pointer=_pointer(failure.path), detail=item.pop("message"))
    return _problem(row, errors=items)._replace(
        failures=failures, items=items, row=row, category=category
    )


def as_envelope(answer: Answer, status: int) -> Answer:
    """The same failures with another status, whatever ERROR_FORMAT is."""
    assert answer.row is not None
    row, failures = dataclasses.replace(answer.row, http_status=status), list(answer.failures)
    return _envelope(row, answer.category, _wire_items(failures), failures)


def _pointer(path: Path) -> str:
    return "#" + quote(encodable(json_pointer(path)), safe="/~!$&'()*+,;=:@")


def _wire_items(failures: list[Failure]) -> list[dict[str, Any]]:
    expose_context, translation, items = conf.expose_context, active_translation(), []
    for failure in failures:
        field, wording = field_text(failure.path), failure.wording
        message = wording.render(translation) if type(wording) is Message else str(wording)
        item: dict[str, Any] = {
            "field": field if not field or field.isascii() else encodable(field),
            "code": str(failure.code),
            "rule": failure.rule,
            "message": message if message.isascii() else encodable(message),
        }
        if failure.source:
            item["source"] = failure.source
        if expose_context:
            item["context"] = json_safe(failure.context, _LONGEST_OPERAND)
        items.append(item)
    if conf.failure_details:
        for failure, item in zip(map(with_declared, failures), items, strict=True):
            label = label_of(failure)
            item.update(label=label and encodable(label), params=_wire_params(failure))
    return items


def _wire_params(failure: Failure) -> Any:
    params = dict(failure.params or {})
    if len(params.get("choices", ())) > _MOST_CHOICES:
        del params["choices"]
    return json_safe(params)


def _is_problem(row: ResponseRow) -> bool:
    return row.http_status >= 400 and conf.problem_format


def _data_answer(row: ResponseRow, category: str, data: Any) -> Answer:
    if not _is_problem(row):
        return _envelope(row, category, data)
    return _problem(row, errors=[], **({"data": data} if data else {}))


def _envelope(
    row: ResponseRow, category: str, data: Any, failures: Sequence[Failure] = ()
) -> Answer:
    status = row.http_status
    body = {
        "status": "ok" if status < 400 else "fail" if status < 500 else "exception",
        "message": {
            "code": row.code,
            "title": row.title,
            "description": row.description,
            "category": category,
        },
        "data": data,
    }
    return Answer(
        body, status, "application/json", failures, data if failures else (), row, category
    )


def _problem(row: ResponseRow, **members: Any) -> Answer:
    body = {
        "type": f"urn:problem-type:{quote(row.code.lower().replace('_', '-'), safe='')}",
        "title": row.title,
        "status": row.http_status,
        "detail": row.description,
        "code": row.code,
    }
    return Answer(body | members, row.http_status, PROBLEM_JSON)


class ResponseKit:
    """The class of `mo_response_kit`, which makes responses from the rows of responses.csv."""

    def json_response(
        self,
        *,
        code: str,
        category: Category | None = None,
        data: Any = None,
        exception: BaseException | None = None,
    ) -> JsonResponse:
        """Return the response for a code, with the status, title and description of its row.

        Args:
            code: A code of responses.csv, in any letter case. An unknown code is logged, and
                answered as `UNEXPECTED_ERR`.
            category: By default "success" for a 2xx status, "info" for 3xx, and else "danger".
            data: What to send as the envelope's `data`. The default is an empty list.
            exception: An exception to log. It is not sent.

        Raises:
            ValueError: `category` is not "danger", "warning", "info" or "success".

        Example:
            >>> mo_response_kit.json_response(code="CREATED", data={"id": 7}).status_code
            201
        """
        if category is not None and category not in get_args(Category):
            raise ValueError(f"category must be one of {get_args(Category)}, not {category!r}")
        if exception is not None:
            logger.error("Answering with %r after an exception.", code, exc_info=exception)
        row = active_catalogue().worded(str(code).upper())
        if row is None:
            logger.error("The code %r is not in responses.csv; answering UNEXPECTED_ERR.", code)
            row, category, data = row_for("UNEXPECTED_ERR"), None, None
        status = row.http_status
        usual = "success" if status < 300 else "info" if status < 400 else "danger"
        return _data_answer(row, category or usual, [] if data is None else data).as_response()


mo_response_kit = ResponseKit()
"""Makes responses from the rows of responses.csv: call its `json_response`."""
