"""What we replace in Django and DRF depends on how a process starts, so each test starts one."""

import json
import re
from textwrap import dedent

import pytest

from mindoff_validation.internals.patches import PATCHES, Feature

from ..conftest import PACKAGE, ROOT, run_python

SQLITE = {"ENGINE": "django.db.backends.sqlite3", "NAME": ":memory:"}
CONTRIB = ["django.contrib.contenttypes", "django.contrib.auth"]
SETTINGS = {
    "SECRET_KEY": "test",
    "ALLOWED_HOSTS": ["*"],
    "ROOT_URLCONF": "__main__",
    "USE_TZ": True,
    "TIME_ZONE": "UTC",
    "DATABASES": {"default": SQLITE},
    "INSTALLED_APPS": [*CONTRIB, "rest_framework", "mindoff_validation"],
    "REST_FRAMEWORK": {
        "EXCEPTION_HANDLER": "mindoff_validation.drf.exception_handler",
        "DEFAULT_AUTHENTICATION_CLASSES": [],
        "UNAUTHENTICATED_USER": None,
    },
}


def run(folder, script, before_setup="", **settings):
    """The `result` of a script that runs after `django.setup()`, with `folder` on its path."""
    lines = [
        "import json, django",
        "from django.conf import settings",
        f"settings.configure(**{SETTINGS | settings!r})",
        dedent(before_setup),
        "django.setup()",
        "urlpatterns = []",
        dedent(script),
        "print(json.dumps(result))",
    ]
    (folder / "main.py").write_text("\n".join(lines))
    done = run_python("main.py", env={"PYTHONPATH": str(PACKAGE.parent)}, cwd=folder)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout.splitlines()[-1])


FEATURES_OFF = {"COMPILE_SERIALIZERS": "none", "ANSWER_DATABASE_ERRORS": False}
# The members of Django's and DRF's classes whose code is in our package.
REPLACED = """
    import os, sys
    import django.db.models, django.forms, django.http, rest_framework.serializers
    import mindoff_validation

    def is_ours(member):
        for holder in ("__func__", "fget", "real_func"):
            member = getattr(member, holder, member)
        file = getattr(getattr(member, "__code__", None), "co_filename", "")
        return file.startswith(os.path.dirname(mindoff_validation.__file__) + os.sep)

    result = sorted(
        f"{name}.{cls.__name__}.{attribute}"
        for name, module in list(sys.modules.items())
        if name.startswith(("django.db", "django.forms", "django.http", "rest_framework"))
        for cls in list(vars(module).values())
        if issubclass(type(cls), type) and cls.__module__ == name
        for attribute, member in list(vars(cls).items())
        if is_ours(member)
    )
"""


def write_app(folder, name, models):
    (folder / name).mkdir()
    (folder / name / "__init__.py").write_text("")
    (folder / name / "models.py").write_text(dedent(models))


BACKEND_FIRST = "import django.db.backends.sqlite3.base"


# The app is installed, and its features are off


def test_with_its_features_off_the_app_replaces_nothing(tmp_path):
    assert run(tmp_path, REPLACED, MINDOFF_VALIDATION=FEATURES_OFF) == []


def test_with_its_features_off_the_system_checks_replace_nothing(tmp_path):
    script = """
    from django.core import checks

    checks.run_checks()
    """
    apps = ["mindoff_validation"]
    assert (
        run(tmp_path, script + REPLACED, INSTALLED_APPS=apps, MINDOFF_VALIDATION=FEATURES_OFF) == []
    )


def test_importing_our_public_modules_replaces_nothing(tmp_path):
    script = """
    from mindoff_validation import db, decorators, drf, forms, imports, middleware, testing
    """
    assert run(tmp_path, script + REPLACED) == []


# The table

DECORATOR = """
    from mindoff_validation.decorators import validate_request

    validate_request(body={"name": str})
"""
MODEL = """
    from mindoff_validation.db import AggregateModelMixin

    class Checked(AggregateModelMixin):
        pass
"""
SERIALIZER = """
    from rest_framework.serializers import Serializer
    from mindoff_validation.drf import AggregateValidationMixin

    class Item(AggregateValidationMixin, Serializer):
        pass

    Item()
"""
USES = {
    Feature.COMPILING: SERIALIZER,
    Feature.REQUEST_BODIES: DECORATOR,
    Feature.MODEL_FORMS: MODEL,
}


def targets_of(feature):
    return sorted(patch.target for patch in PATCHES if patch.feature is feature)


def test_the_manual_lists_the_table():
    manual = (ROOT / "docs" / "settings.md").read_text()
    section = manual.partition("## Patches")[2].partition("\n## ")[0]
    listed = re.findall(r"^\| `(.+?)` \| (.+?) \| (.+) \|$", section, re.MULTILINE)
    assert listed == [
        (".".join(target.split(".")[-2:]), feature.value, reason)
        for target, feature, reason in PATCHES
    ]


@pytest.mark.parametrize("feature", Feature)
def test_a_feature_replaces_what_the_table_lists_even_without_the_app(tmp_path, feature):
    assert run(tmp_path, USES[feature] + REPLACED, INSTALLED_APPS=[]) == targets_of(feature)


def test_every_patch_can_be_removed(tmp_path):
    script = """
    from mindoff_validation.internals import patches

    for feature in patches.Feature:
        patches.remove(feature)
    """
    assert run(tmp_path, "".join(USES.values()) * 2 + script + REPLACED) == []


def test_a_wrapper_of_ours_outlives_the_removal(tmp_path):
    script = """
    from django.forms import BaseForm, Form
    from mindoff_validation.internals import patches

    result, ours = [], BaseForm.full_clean
    BaseForm.full_clean = lambda form: result.append("wrapper") or ours(form)
    patches.remove(patches.Feature.MODEL_FORMS)
    result.append(Form({}).is_valid())
    """
    assert run(tmp_path, MODEL + script) == ["wrapper", True]


def test_turning_compiling_off_removes_its_patches_even_without_the_app(tmp_path):
    script = """
    from django.test import override_settings

    override_settings(MINDOFF_VALIDATION={"COMPILE_SERIALIZERS": "none"}).enable()
    """
    assert run(tmp_path, SERIALIZER + script + REPLACED, INSTALLED_APPS=[]) == []


@pytest.mark.parametrize("debug", [False, True])
def test_the_mixins_refuse_an_overflowing_key_with_the_features_off(tmp_path, debug):
    script = """
    from django import forms
    from django.contrib.auth.models import Group
    from django.core.management import call_command
    from mindoff_validation.forms import AggregateFormMixin

    class Member(AggregateFormMixin, forms.Form):
        groups = forms.ModelMultipleChoiceField(Group.objects.all())

    call_command("migrate", verbosity=0)
    result = Member({"groups": [2**70]}).has_error("groups", "invalid_choice")
    """
    assert run(tmp_path, script, MINDOFF_VALIDATION=FEATURES_OFF, DEBUG=debug)


# The order of imports. This moment is in the year 10000 in UTC, which is how SQLite stores it.

BOOKINGS = """
    from django.db import connection
    from django.test import Client
    from django.urls import path
    from django.utils.dateparse import parse_datetime
    from rest_framework.decorators import api_view
    from rest_framework.response import Response
    from hotel.models import Booking

    @api_view(["GET", "POST"])
    def bookings(request):
        if request.method == "GET":
            until = parse_datetime(request.query_params["until"])
            return Response(Booking.objects.filter(ends__lte=until).count())
        return Response(Booking.objects.create(ends=parse_datetime(request.data["ends"])).pk)

    urlpatterns = [path("bookings", bookings)]
    with connection.schema_editor() as editor:
        editor.create_model(Booking)
    client, moment = Client(raise_request_exception=False), "9999-12-31T23:59:59-05:00"
    result = [
        client.get("/bookings", {"until": moment}).status_code,
        client.post("/bookings", {"ends": moment}, content_type="application/json").status_code,
    ]
"""


def test_an_overflow_is_a_400_when_a_models_module_imports_us_first(tmp_path):
    models = """
        from django.db import models
        from mindoff_validation.drf import AggregateValidationMixin

        class Booking(models.Model):
            ends = models.DateTimeField()
    """
    write_app(tmp_path, "hotel", models)
    apps = ["hotel", "rest_framework", "mindoff_validation"]
    assert run(tmp_path, BOOKINGS, BACKEND_FIRST, INSTALLED_APPS=apps) == [400, 400]
    assert run(tmp_path, BOOKINGS, INSTALLED_APPS=apps) == [400, 400]


def test_an_overflow_is_a_400_when_no_model_has_loaded_the_backend(tmp_path):
    """Django loads the backend to name a model's table, unless the model names it."""
    models = """
        from django.db import models

        class Booking(models.Model):
            ends = models.DateTimeField()

            class Meta:
                db_table = "booking"
    """
    write_app(tmp_path, "hotel", models)
    apps = ["rest_framework", "mindoff_validation", "hotel"]
    assert run(tmp_path, BOOKINGS, BACKEND_FIRST, INSTALLED_APPS=apps) == [400, 400]
    assert run(tmp_path, BOOKINGS, INSTALLED_APPS=apps) == [400, 400]
