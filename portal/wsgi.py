"""The application that gunicorn serves."""

import gc
import os

from django.conf import settings
from django.core.wsgi import get_wsgi_application
from django.urls import get_resolver

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")
application = get_wsgi_application()

# An upload on its way in can outgrow /tmp. This is set here because Django wants the folder to exist.
settings.SCRATCH_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
settings.FILE_UPLOAD_TEMP_DIR = settings.SCRATCH_DIR

# Importing the pages now, before gunicorn forks, spares each process's first visitor the wait.
get_resolver().check()

gc.freeze()  # What is loaded by now stays, so the collector need not go through it again.
