from django.urls import path

from comparisons.submissions.views import changes, drafts, forms, grid, imports, joint, receipts

app_name = "submissions"
ROOT = "c/<uuid:comparison_id>/results/"
FORM = ROOT + "<uuid:visit_id>/<uuid:measurand_id>/"
JOINT = ROOT + "<uuid:visit_id>/all/"
RECEIPT = ROOT + "receipts/<uuid:submission_id>/"

urlpatterns = [
    path(ROOT, forms.index, name="index"),
    path(FORM, forms.form, name="form"),
    path(FORM + "form.xlsx", forms.workbook, name="workbook"),
    path(FORM + "grid/", grid.grid, name="grid"),
    path(FORM + "revisions/", receipts.revisions, name="revisions"),
    path(JOINT, joint.form, name="joint"),
    path(JOINT + "form.xlsx", joint.workbook, name="joint-workbook"),
    path(JOINT + "grid/", grid.grid, name="joint-grid"),
    path(ROOT + "drafts/<uuid:draft_id>/", drafts.draft, name="draft"),
    path(ROOT + "import/", imports.start, name="import"),
    path(ROOT + "import/<uuid:importdraft_id>/", imports.review, name="import-draft"),
    path(RECEIPT, receipts.receipt, name="receipt"),
    path(RECEIPT + "original", receipts.original, name="original"),
    path(ROOT + "documents/<uuid:attachment_id>", receipts.document, name="document"),
    path(ROOT + "changes/<uuid:changerequest_id>/", changes.change, name="change"),
]
