import reports.continuous.tasks  # noqa: F401
from comparisons.jobs import Queue, job_kind
from comparisons.policy import Action
from reports.producing import produce
from reports.services.versions import JOB_KIND

job_kind(
    JOB_KIND,
    action=Action.WRITE_REPORT,
    queue=Queue.DOCUMENTS,
    heavy_modules=(
        *("reports.renderers.files", "reports.renderers.word", "reports.renderers.workbook"),
        *("analysis.figures.drawing", "ziamath"),
    ),
)(produce)
