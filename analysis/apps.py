from django.apps import AppConfig

from analysis.methods import METHOD_TITLES
from comparisons.protocol import choices


class AnalysisConfig(AppConfig):
    name = "analysis"

    def ready(self) -> None:
        choices.METHODS.update(METHOD_TITLES)
