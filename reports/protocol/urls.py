from django.urls import path

from reports.protocol.views import protocol_pdf

_PROTOCOL = "c/<uuid:comparison_id>/protocol"

app_name = "printing"
urlpatterns = [
    path(f"{_PROTOCOL}/pdf/", protocol_pdf, name="protocol"),
    path(
        f"{_PROTOCOL}/versions/<uuid:protocolversion_id>/pdf/",
        protocol_pdf,
        name="protocol-version",
    ),
]
