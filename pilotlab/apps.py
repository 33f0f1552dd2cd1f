from django.apps import AppConfig
from django.utils.module_loading import autodiscover_modules


class PilotlabConfig(AppConfig):
    name = "pilotlab"

    def ready(self) -> None:
        import pilotlab.celery
        import pilotlab.demo.review  # noqa: F401

        autodiscover_modules("tasks", "agenda")
