import copy
import json
import pickle
import threading
from pathlib import Path

import pytest

from mindoff_validation import MindoffValidationError
from mindoff_validation import mo_validation_kit as kit

from .conftest import error_of


class StockError(MindoffValidationError):
    def __init__(self, sku):
        super().__init__(message="gone", code="OUT_OF_STOCK", category="warning", data={"sku": sku})


def through_json(error):
    return type(error)(*json.loads(json.dumps(error.args)))


def test_defaults():
    error = MindoffValidationError()
    assert (error.message, error.code, error.category, error.data, error.failures) == (
        "Validation Failed",
        "VALIDATION_ERR",
        "danger",
        {},
        [],
    )


def test_wrong_arguments():
    with pytest.raises(TypeError, match="dict or a list"):
        MindoffValidationError(data="text")
    with pytest.raises(TypeError, match="positional"):
        MindoffValidationError("message")


@pytest.mark.parametrize(
    "travel", [copy.copy, copy.deepcopy, lambda e: pickle.loads(pickle.dumps(e)), through_json]
)
@pytest.mark.parametrize(
    "make",
    [
        lambda: StockError("A"),
        lambda: error_of(lambda: kit.ensure_equal(1, 2, field="a[0]", code="MINE")),
        lambda: error_of(
            kit.aggregate()(lambda: (kit.ensure(0), kit.ensure_in(1, [2], field="b")))
        ),
    ],
)
def test_an_error_survives_the_trip(make, travel):
    error = make()
    arrived = travel(error)
    assert type(arrived) is type(error)
    for name in ("code", "message", "category", "data", "failures"):
        assert getattr(arrived, name) == getattr(error, name)


def test_an_operand_that_cannot_be_pickled_becomes_a_placeholder():
    error = error_of(lambda: kit.ensure_same(threading.Lock(), 5))
    assert pickle.loads(pickle.dumps(error)).data["context"] == {"left": "<lock>", "right": 5}
    with pytest.raises(ValueError, match="expected object") as raised:
        kit.ensure_same(threading.Lock(), 5, is_exception=True, code="MINE")
    assert pickle.loads(pickle.dumps(raised.value)).code == "MINE"


def test_an_error_stored_in_format_1_opens_whole():
    error = pickle.loads((Path(__file__).parent / "stored" / "error-1.pickle").read_bytes())
    assert (error.code, error.message) == ("OUT_OF_STOCK", "stored")
    assert error.data[0]["context"] == {"left": 1, "right": 2}
    assert [(f.path, f.rule, f.message) for f in error.failures] == [
        (("lines", 0), "equal", "must equal the expected value")
    ]
