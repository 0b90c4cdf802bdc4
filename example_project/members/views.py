import io

from rest_framework.decorators import api_view
from rest_framework.request import Request
from rest_framework.response import Response

from mindoff_validation.decorators import validate_request
from mindoff_validation.imports import import_rows

from .schemas import SIGN_UP
from .serializers import MemberSerializer


@api_view(["POST"])
@validate_request(body=SIGN_UP)
def sign_up(request: Request) -> Response:
    """Rules alone check the whole form. The page at /join/ shows each failure beside its input."""
    person = request.validated.body
    return Response({"welcome": person.get("email") or person["phone"]})


@api_view(["POST"])
@validate_request(body={"file": "file|max:20MB|types:csv,xlsx"})
def import_members(request: Request) -> Response:
    """Adds and updates the good rows. The others come back as CSV, to be mended and sent again."""
    file, rejected = request.validated.body["file"], io.StringIO()
    result = import_rows(
        file, MemberSerializer, match_by="email", skip_failed=True, rejected=rejected
    )
    return Response(
        {
            "imported": result.created + result.updated,
            "ignored_columns": result.ignored_columns,
            "rejected": rejected.getvalue(),
        }
    )
