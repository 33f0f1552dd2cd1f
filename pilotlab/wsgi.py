import gc
import os
from importlib import import_module

from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "pilotlab.settings")
application = get_wsgi_application()

# Loaded before gunicorn forks, so that the processes share them and no first page waits.
for module in ("pilotlab.urls", "analysis.evaluate"):
    import_module(module)
# Otherwise every few pages the collector walks all of that, which takes longer than a page.
gc.freeze()
