from rest_framework.decorators import api_view
from rest_framework.request import Request
from rest_framework.response import Response

from mindoff_validation.decorators import validate_request

from .schemas import SIGN_UP


@api_view(["POST"])
@validate_request(body=SIGN_UP)
def sign_up(request: Request) -> Response:
    """Rules alone check the whole form. The page at /join/ shows each failure beside its input."""
    person = request.validated.body
    return Response({"welcome": person.get("email") or person["phone"]})
