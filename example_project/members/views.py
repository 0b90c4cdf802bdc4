import io

from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import api_view
from rest_framework.request import Request
from rest_framework.response import Response

from mindoff_validation.decorators import validate_request
from mindoff_validation.imports import import_rows

from .models import Member, Team
from .schemas import JOIN
from .serializers import MemberSerializer


def join(request: HttpRequest) -> HttpResponse:
    return render(request, "members/join.html", {"teams": Team.objects.order_by("code")})


@extend_schema(responses={201: MemberSerializer})
@api_view(["POST"])
@validate_request(body=JOIN, live=True)
def sign_up(request: Request) -> Response:
    """Makes a member with an account. The page at /join/ has it check each input as it is left."""
    person = request.validated.body
    User.objects.create_user(person["email"], person["email"], person["password"])
    member = Member.objects.create(
        email=person["email"], team=person["team"], joined=timezone.localdate(), level=1
    )
    return Response(MemberSerializer(member).data, 201)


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
