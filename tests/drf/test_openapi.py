from typing import Literal

import pytest
from django.core.management import call_command
from django.urls import path
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.settings import patched_settings
from drf_spectacular.utils import extend_schema
from drf_spectacular.validation import validate_schema as validate_document
from rest_framework.views import APIView

from mindoff_validation.decorators import validate_request
from mindoff_validation.schema import All, Any, Range, Self

THREAD = {
    "score": All(float, Range(0, min_included=False)),
    "pair": tuple[int, str],
    "kind": Literal["a"] | None,
    "price": "decimal|nullable",
    "next": Any(Self, None),
}


class Threads(APIView):
    @extend_schema(summary="Mine", responses={201: None})
    @validate_request(body=THREAD)
    def post(self, request): ...

    @validate_request(body=THREAD)
    def patch(self, request): ...


def test_the_examples_document(tmp_path):
    call_command("spectacular", "--validate", "--fail-on-warn", "--file", tmp_path / "api.yml")
    document = SchemaGenerator().get_schema(public=True)
    schemas, price = document["components"]["schemas"], document["paths"]["/price/"]["post"]
    qty = {"type": "integer", "minimum": 1, "maximum": 99}
    assert schemas["QuoteRequest"]["properties"]["lines"]["items"]["properties"]["qty"] == qty
    assert schemas["Quote"]["properties"]["id"]["readOnly"]
    assert schemas["Order"]["properties"]["address"]["required"] == ["street", "postcode"]
    assert price["parameters"][0]["schema"]["maximum"] == 50
    assert "reference" in price["requestBody"]["content"]["application/json"]["schema"]["required"]
    for url in ("/price/", "/orders/", "/quotes/"):
        error = document["paths"][url]["post"]["responses"]["400"]["content"]["application/json"]
        assert error["schema"] == {"$ref": "#/components/schemas/ValidationFailure"}


@pytest.mark.parametrize("version", ["3.0.3", "3.1.0"])
def test_recursion_patch_and_problem_details_in_each_version(version, configure):
    configure(ERROR_FORMAT="problem")
    with patched_settings({"OAS_VERSION": version}):
        document = SchemaGenerator(patterns=[path("t/", Threads.as_view())]).get_schema(public=True)
    validate_document(document)
    schemas, post = document["components"]["schemas"], document["paths"]["/t/"]["post"]
    assert (post["summary"], list(post["responses"])) == ("Mine", ["201", "400", "4XX"])
    assert list(post["responses"]["400"]["content"]) == ["application/problem+json"]
    assert schemas["RootCreateBodyNode"]["required"] == list(THREAD)
    assert "required" not in schemas["RootPartialUpdateBodyNode"]
