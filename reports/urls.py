from django.urls import path

from reports.continuous import views as continuous
from reports.views import (
    appeals,
    outline,
    public,
    releasing,
    replies,
    returns,
    styles,
    versions,
    writing,
)

app_name = "reports"
_ALL = "c/<uuid:comparison_id>/reports/"
_ONE = _ALL + "versions/<uuid:version_id>/"
urlpatterns = [
    path(_ALL, versions.index, name="index"),
    path(_ALL + "draft/", versions.draft, name="draft"),
    path(_ALL + "files/<uuid:report_file_id>/", versions.download, name="file"),
    path(_ALL + "changes/", versions.changes, name="changes"),
    path(_ALL + "text/", writing.contents, name="contents"),
    path(_ALL + "text/<slug:key>/", writing.section, name="section"),
    path(_ALL + "text/<slug:key>/preview/", writing.preview, name="section-preview"),
    path(_ALL + "word/", returns.word, name="word"),
    path(_ALL + "word/<uuid:wordreturn_id>/", returns.word_return, name="word-return"),
    path(_ALL + "outline/", outline.outline, name="outline"),
    path(_ALL + "outline/new/", outline.add_section, name="add-section"),
    path(_ALL + "outline/<slug:key>/title/", outline.rename_section, name="rename-section"),
    path(_ALL + "style/", styles.style, name="style"),
    path(_ALL + "style/keep/", styles.keep, name="keep-style"),
    path(_ALL + "style/saved/<uuid:savedstyle_id>/", styles.saved, name="saved-style"),
    path(_ALL + "settings/", writing.settings, name="settings"),
    path(_ALL + "pictures/new/", writing.picture, name="add-picture"),
    path(_ALL + "pictures/<uuid:picture_id>/", writing.picture, name="picture"),
    path(_ALL + "references/new/", writing.reference, name="add-reference"),
    path(_ALL + "references/<uuid:reference_id>/", writing.reference, name="reference"),
    path(_ALL + "release/", releasing.check, name="check"),
    path(_ONE, replies.version, name="version"),
    path(_ONE + "release/", releasing.release, name="release"),
    path(_ONE + "sign/", returns.sign, name="sign"),
    path(_ALL + "files/<uuid:report_file_id>/unsign/", returns.unsign, name="unsign"),
    path(_ONE + "discard/", releasing.discard, name="discard"),
    path(_ONE + "preview/", releasing.preview, name="preview"),
    path(_ONE + "approve/", replies.approve, name="approve"),
    path(_ONE + "approve/<uuid:participation_id>/", replies.approve, name="approve-for"),
    path(_ONE + "record/<uuid:participation_id>/", replies.record_approval, name="record-approval"),
    path(_ONE + "comments/<uuid:comment_id>/", replies.answer, name="answer"),
    path(_ALL + "appeals/", appeals.appeals, name="appeals"),
    path(_ALL + "appeals/<uuid:appeal_id>/", appeals.decide, name="decide"),
    path(_ALL + "visits/<uuid:visit_id>/", continuous.visit, name="visit"),
    path(_ALL + "artefacts/<uuid:artefact_id>/check/", continuous.check, name="artefact-check"),
    path(_ALL + "checks/<uuid:artefactcheck_id>/", continuous.retract, name="retract-check"),
    path(_ALL + "public-page/", public.switch, name="switch-public"),
    path("public/<uuid:page_id>/", public.page, name="public"),
    path("public/<uuid:page_id>/<uuid:report_file_id>/", public.download, name="public-file"),
]
