"""System checks."""

import sys
import threading
from typing import Any

from django.apps import apps
from django.conf import settings
from django.core.checks import CheckMessage, Error, Tags, Warning, register
from django.core.exceptions import ImproperlyConfigured
from django.core.management.base import SystemCheckError
from django.utils.module_loading import import_string

from .conf import conf
from .conf.options import SETTING, mistakes
from .drafts.model_checks import checkable_fields
from .errors import SchemaError
from .failures.text import one_line
from .internals import fingerprints
from .kit.cross_checks import cross_checks_run_by
from .middleware import ValidationMiddleware
from .responses.rows import read_sheet

__all__: list[str] = []

_TAG = "mindoff_validation"
_MOST_NAMED = 10
_MIDDLEWARE = "mindoff_validation.middleware.ValidationMiddleware"


@register(_TAG)
def check_settings(**kwargs: Any) -> list[CheckMessage]:
    return [
        Error(each.message, each.hint, id=f"{_TAG}.{'E001' if each.is_unknown_key else 'E002'}")
        for each in mistakes()
    ]


@register(_TAG)
def check_catalogue(**kwargs: Any) -> list[CheckMessage]:
    try:
        path = conf.responses_csv
        findings = read_sheet(path).report.findings if path else []
    except ImproperlyConfigured:
        return []  # check_settings says why.
    messages: list[CheckMessage] = []
    for finding in findings:
        level, number = (Error, "E003") if finding.severity == "error" else (Warning, "W001")
        text = one_line(f"{finding.place}: {finding.message}")
        messages.append(level(text, one_line(finding.fix), id=f"{_TAG}.{number}"))
    if any(message.is_serious() for message in messages):
        _spare_runserver_the_traceback()
    return messages


def _spare_runserver_the_traceback() -> None:
    """Its reloader runs the checks in a thread, where a failure prints a stack above them."""
    thread, usual = threading.current_thread(), threading.excepthook

    def report(args: threading.ExceptHookArgs) -> None:
        if args.thread is thread and isinstance(args.exc_value, SystemCheckError):
            print(args.exc_value, file=sys.stderr, flush=True)
        else:
            usual(args)

    if thread.name == "django-main-thread":
        threading.excepthook = report


@register(_TAG)
def check_middleware(**kwargs: Any) -> list[CheckMessage]:
    if any(map(_is_our_middleware, settings.MIDDLEWARE)):
        return []
    message = "ValidationMiddleware is missing, so a failed check in a plain view is a 500."
    return [Warning(message, f"Add {_MIDDLEWARE!r} to MIDDLEWARE.", id=f"{_TAG}.W002")]


def _is_our_middleware(path: str) -> bool:
    try:
        return issubclass(import_string(path), ValidationMiddleware)
    except (ImportError, TypeError):
        return False


@register(_TAG)
def check_drf_release(**kwargs: Any) -> list[CheckMessage]:
    if any(mistakes()) or conf.compile_serializers == "none":
        return []
    if not (changed := fingerprints.all_changed()):
        return []
    listed = ", ".join(changed[:_MOST_NAMED]) + (", ..." if changed[_MOST_NAMED:] else "")
    message = (
        "This release of Django REST framework or Django has code that is not known, so the "
        f"fields and steps that use it are not compiled: {listed}."
    )
    hint = "Upgrade mindoff-validation. Until then, those are only slower."
    return [Warning(message, hint, id=f"{_TAG}.W004")]


@register(_TAG)
def check_serializers(**kwargs: Any) -> list[CheckMessage]:
    from .drf import discovery

    messages: list[CheckMessage] = []
    for cls in discovery.project_serializers():
        name = discovery.dotted_path(cls)
        for option, fix in discovery.unread_options(cls):
            message = f"{name} sets Meta.{option}, which has no effect on it."
            messages.append(Warning(message, fix, id=f"{_TAG}.W005"))
        if discovery.skips_model_checks(cls):
            message = f"{name} does not run the @cross_check methods of its model."
            hint = "Set Meta.full_clean to True, or to False if that is what you want."
            messages.append(Warning(message, hint, id=f"{_TAG}.W006"))
    return messages


@register(_TAG)
def check_model_cross_checks(**kwargs: Any) -> list[CheckMessage]:
    messages: list[CheckMessage] = []
    for model in apps.get_models():
        for check in cross_checks_run_by(model):
            try:
                check.require_known(model, checkable_fields(model))
            except SchemaError as error:
                messages.append(Error(str(error), obj=model, id=f"{_TAG}.E004"))
    return messages


@register(_TAG, Tags.security, deploy=True)
def check_exposure(**kwargs: Any) -> list[CheckMessage]:
    if any(mistakes()) or not conf.expose_context:
        return []
    message = "EXPOSE_CONTEXT is on, so responses show the operands of checks, secrets included."
    return [Warning(message, f"Remove EXPOSE_CONTEXT from {SETTING}.", id=f"{_TAG}.W003")]
