"""Payloads of other shapes: a flat form of formats, and a recursive tree."""

import datetime
from collections.abc import Iterator
from typing import Literal

import pydantic
from rest_framework import serializers

from mindoff_validation import compile_schema
from mindoff_validation import schema as our_schema

from .drf_serializers import through_drf
from .harness import Contender, Target, Workload, require_agreement
from .ours import through_validate_schema
from .payloads import changed
from .peers import probatio, through_pydantic

PLANS = ("free", "team", "enterprise")


class PydanticSignUp(pydantic.BaseModel):
    email: pydantic.EmailStr
    website: pydantic.HttpUrl
    born: datetime.date
    plan: Literal[PLANS]
    name: str = pydantic.Field(min_length=3, max_length=32)


class DrfSignUp(serializers.Serializer):
    email = serializers.EmailField()
    website = serializers.URLField()
    born = serializers.DateField()
    plan = serializers.ChoiceField(PLANS)
    name = serializers.CharField(min_length=3, max_length=32)


def sign_up() -> Iterator[Workload]:
    schema = {
        "email": "email",
        "website": "url",
        "born": "date",
        "plan": f"str|in:{','.join(PLANS)}",
        "name": "str|between:3,32",
    }
    values = ("ada.lovelace@example.com", "https://example.com/ada", "1990-12-10", "team", "Ada L")
    valid = dict(zip(schema, values, strict=True))
    contenders = {
        "pydantic": through_pydantic(PydanticSignUp),
        "DRF": through_drf(DrfSignUp),
        "ours": through_validate_schema(compile_schema(schema)),
    }
    require_agreement(contenders, valid, [changed(valid, (key, "x")) for key in valid])
    yield Workload(
        "A sign-up: email, URL, date, choice and length",
        {name: contender.on(valid) for name, contender in contenders.items()},
        [Target("ours", "pydantic", 1.0), Target("ours", "DRF", 1 / 10)],
    )


class PydanticComment(pydantic.BaseModel):
    id: int
    text: str
    replies: list["PydanticComment"] = pydantic.Field(default_factory=list)


def _comment_schema(library):
    replies = library.Optional("replies", default=list)
    return library.Schema({"id": int, "text": str, replies: [library.Self]}, required=True)


def comment_tree() -> Iterator[Workload]:
    comments = [{"id": number, "text": f"Comment number {number}"} for number in range(1000)]
    for number, comment in enumerate(comments[1:]):
        comments[number // 3].setdefault("replies", []).append(comment)
    contenders = {
        "pydantic": through_pydantic(PydanticComment),
        "ours": Contender(_comment_schema(our_schema), our_schema.Invalid),
    }
    targets = [Target("ours", "pydantic", 1.0)]
    if probatio:
        contenders["probatio"] = Contender(_comment_schema(probatio), probatio.Invalid)
        targets.append(Target("ours", "probatio", 1 / 3))
    deep = ("replies", 2, "replies", 0)
    faulty = [changed(comments[0], (*deep, *fault)) for fault in (("id", "x"), ("text", ...))]
    require_agreement(contenders, comments[0], faulty)
    calls = {name: contender.on(comments[0]) for name, contender in contenders.items()}
    yield Workload("A comment tree of 1,000 nodes", calls, targets)


WORKLOADS = [sign_up, comment_tree]
