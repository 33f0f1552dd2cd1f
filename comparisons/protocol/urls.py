from django.urls import path

from comparisons.protocol.views import analytes, creation, editing, reading

_PROTOCOL = "c/<uuid:comparison_id>/protocol"
_VERSION = f"{_PROTOCOL}/versions/<uuid:protocolversion_id>"
_SECTION = f"{_PROTOCOL}/sections/<uuid:prosesection_id>"
_ARTEFACT = f"{_PROTOCOL}/artefacts/<uuid:artefact_id>"
_MEASURAND = f"{_PROTOCOL}/measurands/<uuid:measurand_id>"
_FILE = f"{_PROTOCOL}/files/<uuid:attachment_id>"

app_name = "protocol"
urlpatterns = [
    path("new/", creation.create, name="create"),
    path(f"{_PROTOCOL}/", reading.index, name="index"),
    path(f"{_PROTOCOL}/publish/", reading.publish, name="publish"),
    path(f"{_VERSION}/", reading.version, name="version"),
    path(f"{_VERSION}/accept/<uuid:participation_id>/", reading.accept, name="accept"),
    path(f"{_PROTOCOL}/identity/", editing.identity, name="identity"),
    path(f"{_PROTOCOL}/terms/", editing.terms, name="terms"),
    path(f"{_PROTOCOL}/analytes/", analytes.analytes, name="analytes"),
    path(f"{_PROTOCOL}/checklists/", editing.checklists, name="checklists"),
    path(f"{_PROTOCOL}/sections/add/", editing.section, name="add-section"),
    path(f"{_SECTION}/", editing.section, name="section"),
    path(f"{_SECTION}/move/", editing.move_section, name="move-section"),
    path(f"{_SECTION}/remove/", editing.remove_section, name="remove-section"),
    path(f"{_PROTOCOL}/artefacts/add/", editing.artefact, name="add-artefact"),
    path(f"{_ARTEFACT}/", editing.artefact, name="artefact"),
    path(f"{_ARTEFACT}/remove/", editing.remove_artefact, name="remove-artefact"),
    path(f"{_ARTEFACT}/add-measurand/", editing.add_measurand, name="add-measurand"),
    path(f"{_MEASURAND}/", editing.measurand, name="measurand"),
    path(f"{_MEASURAND}/remove/", editing.remove_measurand, name="remove-measurand"),
    path(f"{_PROTOCOL}/files/add/", editing.add_attachment, name="add-attachment"),
    path(f"{_FILE}/", reading.download, name="attachment"),
    path(f"{_FILE}/remove/", editing.remove_attachment, name="remove-attachment"),
]
