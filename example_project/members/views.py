import io
from itertools import islice

from rest_framework.decorators import api_view
from rest_framework.request import Request
from rest_framework.response import Response

from mindoff_validation.decorators import validate_request
from mindoff_validation.imports import validate_rows

from .models import Member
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
    """Saves the good rows. The others come back as CSV, to be mended and sent again."""
    rejected, imported = io.StringIO(), 0
    rows = validate_rows(request.validated.body["file"], MemberSerializer, rejected=rejected)
    members = (Member(**row.data) for row in rows if row.ok)
    while batch := list(islice(members, 500)):
        imported += len(Member.objects.bulk_create(batch))
    return Response(
        {
            "imported": imported,
            "ignored_columns": rows.ignored_columns,
            "rejected": rejected.getvalue(),
        }
    )
