from django.apps import AppConfig

from analysis.methods import METHOD_TITLES
from comparisons.protocol import choices


class AnalysisConfig(AppConfig):
    name = "analysis"

    def ready(self) -> None:
        from analysis.announced import RULES  # They need the models.
        from comparisons.protocol import scoring

        choices.METHODS.update(METHOD_TITLES)
        scoring.RULES[:] = [RULES]
