import json

import pytest

from mindoff_validation import mo_response_kit
from mindoff_validation.responses import load_responses_csv

from ..conftest import HEADER


def answer(**arguments):
    response = mo_response_kit.json_response(**arguments)
    body = json.loads(response.content)
    return response.status_code, body["status"], body["message"]["category"], body["data"]


def test_the_packaged_catalogue(settings, tmp_path):
    settings.BASE_DIR = tmp_path
    by_status = {}
    for row in load_responses_csv().values():
        by_status.setdefault(row.http_status, []).append(row.code)
    assert by_status == {
        200: ["SUCCESS", "UPDATED"],
        201: ["CREATED"],
        400: ["VALIDATION_ERR", "INVALID_PAYLOAD", "PAYLOAD_NOT_ALLOWED"],
        401: ["NOT_AUTHENTICATED", "AUTHENTICATION_FAILED"],
        403: ["PERMISSION_DENIED"],
        404: ["NOT_FOUND"],
        405: ["INVALID_METHOD"],
        406: ["NOT_ACCEPTABLE"],
        409: ["CONFLICT"],
        413: ["PAYLOAD_TOO_LARGE"],
        415: ["UNSUPPORTED_MEDIA_TYPE"],
        429: ["RATE_LIMITED"],
        500: ["UNEXPECTED_ERR", "API_CONFIG_ERR"],
    }


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ({"code": "created", "data": {"id": 1}}, (201, "ok", "success", {"id": 1})),
        ({"code": "OUT_OF_STOCK"}, (409, "fail", "danger", [])),
        ({"code": "NOT_FOUND", "category": "warning"}, (404, "fail", "warning", [])),
        ({"code": "NO_SUCH_CODE", "data": {"id": 1}}, (500, "exception", "danger", [])),
    ],
)
def test_json_response(arguments, expected):
    assert answer(**arguments) == expected


def test_an_exception_is_logged_and_not_sent(caplog):
    response = mo_response_kit.json_response(code="UNEXPECTED_ERR", exception=OSError("disk"))
    assert b"disk" not in response.content
    assert "OSError: disk" in caplog.text


def test_a_wrong_category_is_refused():
    with pytest.raises(ValueError, match="category"):
        answer(code="SUCCESS", category="red")


def test_the_project_overrides_packaged_rows(configure, csv_file):
    configure(RESPONSES_CSV=csv_file(HEADER + "invalid_payload,Nope,,422\nGONE,Gone,,204\n"))
    assert answer(code="INVALID_PAYLOAD")[0] == 422
    assert answer(code="SUCCESS")[0] == 200
    assert mo_response_kit.json_response(code="GONE").content == b""
