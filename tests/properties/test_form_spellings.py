"""The same data gives the same result as JSON, as a query, and as a form in each spelling."""

import json
import random
from urllib.parse import urlencode

import pytest

from mindoff_validation.decorators import validate_request

from ..engine.test_form_lists import FORM, MULTIPART, multipart

TEXTS = ["a", "a b", "x,y", "é\ufffd", "1", "a=b&c", "[urgent]", "{"]
# Each rule, with good values and bad ones that fail alike as JSON and as text.
SINGLES = [
    ("int|max:9", [1, 0, -3], [10, "x"]),
    ("str|max:9", TEXTS, ["much too long"]),
    ("bool", [True, False], ["maybe"]),
    ("day", ["2030-01-02"], ["2030-13-01"]),
]


def random_part(rng, depth):
    """A schema, and a function that makes data for it."""
    kind = rng.choice(["single", "list", "object", "mapping"]) if depth else "single"
    if kind == "single":
        rule, good, bad = rng.choice(SINGLES)
        return rule, lambda: rng.choice(bad if rng.random() < 0.05 else good)
    if kind == "object":
        return random_object(rng, depth - 1)
    schema, make = random_part(rng, depth - 1)
    if kind == "list":
        return [schema], lambda: [make() for _ in range(rng.randint(1, 3))]
    return {str: schema}, lambda: {key: make() for key in rng.sample("klm", rng.randint(1, 2))}


def random_object(rng, depth):
    parts = {name: random_part(rng, depth) for name in "abc"[: rng.randint(1, 3)]}
    schema = {name: part[0] for name, part in parts.items()}
    return schema, lambda: {name: part[1]() for name, part in parts.items()}


def pairs(key, value, spelling):
    if not isinstance(value, dict | list):
        yield key, value if isinstance(value, str) else json.dumps(value)
    elif key and spelling == "json text":
        is_textless = isinstance(value, list) and not isinstance(value[0], str | dict | list)
        yield key, json.dumps([str(each).lower() for each in value] if is_textless else value)
    elif isinstance(value, dict):
        for name, inner in value.items():
            if spelling == "brackets" and key:
                yield from pairs(f"{key}[{name}]", inner, spelling)
            else:
                is_joined = not key or (spelling == "drf" and key.endswith("]"))
                yield from pairs(f"{key}{'' if is_joined else '.'}{name}", inner, spelling)
    else:
        are_single = not isinstance(value[0], dict | list)
        bare = {"repeated": "", "brackets": "[]"}.get(spelling) if are_single else None
        for index, item in enumerate(value):
            yield from pairs(key + (f"[{index}]" if bare is None else bare), item, spelling)


def result(part, schema, request):
    view = validate_request(**{part: schema})(lambda request: getattr(request.validated, part))
    found = view(request)
    if isinstance(found, dict):
        return found
    return [(item["field"], item["rule"]) for item in json.loads(found.content)["data"]]


@pytest.mark.parametrize("seed", range(60))
def test_every_spelling_gives_what_json_gives(rf, seed):
    schema, make = random_object(random.Random(seed), 3)
    for _ in range(3):
        data = make()
        expected = result("body", schema, rf.post("/", data, "application/json"))
        for spelling in ("dots", "brackets", "drf", "repeated", "json text"):
            form = list(pairs("", data, spelling))
            assert result("query", schema, rf.get(f"/?{urlencode(form)}")) == expected, form
            for body, media in ((urlencode(form), FORM), (multipart(form), MULTIPART)):
                assert result("body", schema, rf.generic("POST", "/", body, media)) == expected
