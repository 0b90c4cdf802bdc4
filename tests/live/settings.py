import os

from example_project.settings import *  # noqa: F403

DEBUG = False
LOGGING_CONFIG = None  # Django would prepare an email for every crash.
ROOT_URLCONF = "tests.live.urls"
MINDOFF_VALIDATION = {"RESPONSES_CSV": os.environ.get("LIVE_CSV")}
