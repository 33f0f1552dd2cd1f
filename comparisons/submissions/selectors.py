from django.db.models import Exists, OuterRef, QuerySet

from comparisons.models import Comparison
from comparisons.submissions.models import Submission


def current_submissions(comparison: Comparison) -> QuerySet[Submission]:
    """The latest revision of every form. Filter it through the policy before showing it."""
    later = Submission.objects.filter(
        visit=OuterRef("visit"), measurand=OuterRef("measurand"), revision__gt=OuterRef("revision")
    )
    return Submission.objects.filter(~Exists(later), visit__participation__comparison=comparison)
