"""Settings of the example. They are for your own machine, not for a public server."""

import os
from pathlib import Path

BASE_DIR = Path(__file__).resolve().parent

SECRET_KEY = "example-only"
DEBUG = os.environ.get("EXAMPLE_DEBUG", "1") == "1"
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]"]
ROOT_URLCONF = "example_project.urls"

INSTALLED_APPS = [
    "django.contrib.admin",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "rest_framework",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "mindoff_validation",
    "example_project.members",
    "example_project.orders",
]

MIDDLEWARE = [
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "mindoff_validation.middleware.ValidationMiddleware",
]

REST_FRAMEWORK = {
    "EXCEPTION_HANDLER": "mindoff_validation.drf.exception_handler",
    "DEFAULT_AUTHENTICATION_CLASSES": [],
    "DEFAULT_PARSER_CLASSES": [
        "mindoff_validation.drf.StrictJSONParser",
        "rest_framework.parsers.FormParser",
        "rest_framework.parsers.MultiPartParser",
    ],
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
}

MINDOFF_VALIDATION = {
    "ERROR_FORMAT": os.environ.get("EXAMPLE_ERROR_FORMAT", "envelope"),
    "FAILURE_DETAILS": os.environ.get("EXAMPLE_FAILURE_DETAILS") == "1",
}

SPECTACULAR_SETTINGS = {
    "TITLE": "Orders",
    "VERSION": "1",
    "SERVE_INCLUDE_SCHEMA": False,
    "COMPONENT_SPLIT_REQUEST": True,
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
}

DATABASES = {
    "default": {
        "ENGINE": "django.db.backends.sqlite3",
        "NAME": os.environ.get("EXAMPLE_DATABASE", BASE_DIR / "db.sqlite3"),
        "ATOMIC_REQUESTS": True,
        "OPTIONS": {"transaction_mode": "IMMEDIATE"},
    }
}
if port := os.environ.get("EXAMPLE_POSTGRES_PORT"):  # As `make test-postgres` starts it.
    DATABASES["default"] = {
        "ENGINE": "django.db.backends.postgresql",
        "NAME": os.environ.get("EXAMPLE_DATABASE", "postgres"),
        "USER": "postgres",
        "HOST": "127.0.0.1",
        "PORT": port,
        "ATOMIC_REQUESTS": True,
    }
if port := os.environ.get("EXAMPLE_MARIADB_PORT"):  # As `make test-mariadb` starts it.
    DATABASES["default"] = {
        "ENGINE": "django.db.backends.mysql",
        "NAME": os.environ.get("EXAMPLE_DATABASE", "example"),
        "USER": "root",
        "HOST": "127.0.0.1",
        "PORT": port,
        "ATOMIC_REQUESTS": True,
    }
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ]
        },
    }
]
STATIC_URL = "static/"
MEDIA_ROOT = os.environ.get("EXAMPLE_MEDIA", BASE_DIR / "media")  # An import waits here.
TIME_ZONE = "UTC"
