"""One form behind each kind of live view. A hook writes a row, and so does the view."""

from django.contrib.auth import login
from django.contrib.auth.models import Group, User
from django.http import JsonResponse
from django.urls import path
from rest_framework import generics, permissions
from rest_framework import serializers as s
from rest_framework.authentication import SessionAuthentication
from rest_framework.decorators import api_view, authentication_classes, permission_classes
from rest_framework.response import Response

from mindoff_validation.decorators import validate_request
from mindoff_validation.drf import AggregateValidationMixin, LiveValidationMixin, SchemaSerializer


def write(value):
    Group.objects.create(name=f"row {Group.objects.count()}")
    return value


def log_in(request):
    login(request, User.objects.get_or_create(username="ada")[0])
    return JsonResponse({})


def rows(request):
    return JsonResponse({"rows": Group.objects.count()})


ORDER = {
    "name": "str|min:2",
    "lines": [{"sku": "str|min:2", "qty": "int|min:1"}],
    "starts": "day|optional",
    "gift": bool,
    "photo": "file",
    "note": write,
}


@validate_request(body=ORDER, live=True)
def django_view(request):
    write(None)
    return JsonResponse({}, status=201)


@api_view(["POST"])
@authentication_classes([SessionAuthentication])
@permission_classes([permissions.IsAuthenticated])
@validate_request(body=ORDER, live=True)
def drf_view(request):
    write(None)
    return Response({}, 201)


class Line(s.Serializer):
    sku = s.CharField(min_length=2)
    qty = s.IntegerField(min_value=1)


class Plain(s.Serializer):
    name = s.CharField(min_length=2)
    lines = Line(many=True)
    starts = s.DateField(required=False)
    gift = s.BooleanField()
    photo = s.FileField()
    note = s.CharField()

    def validate_note(self, note):
        return write(note)


class Gathering(AggregateValidationMixin, Plain):
    pass


class Schema(SchemaSerializer):
    class Meta:
        schema = ORDER


class Create(LiveValidationMixin, generics.CreateAPIView):
    authentication_classes = [SessionAuthentication]
    permission_classes = [permissions.IsAuthenticated]

    def create(self, request):
        self.get_serializer(data=request.data).is_valid(raise_exception=True)
        write(None)
        return Response({}, 201)


urlpatterns = [
    path("log-in", log_in),
    path("rows", rows),
    path("django", django_view),
    path("drf", drf_view),
    path("plain", Create.as_view(serializer_class=Plain)),
    path("gathering", Create.as_view(serializer_class=Gathering)),
    path("schema", Create.as_view(serializer_class=Schema)),
]
