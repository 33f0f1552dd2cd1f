from django.apps import AppConfig
from django.conf import settings
from django.utils.module_loading import autodiscover_modules

from comparisons.files.pictures import keep_small_copies_in


class PilotlabConfig(AppConfig):
    name = "pilotlab"

    def ready(self) -> None:
        import pilotlab.celery
        import pilotlab.demo.review  # noqa: F401

        keep_small_copies_in(settings.DATA_FOLDER / "figures")
        autodiscover_modules("tasks", "agenda")
