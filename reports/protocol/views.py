from uuid import UUID

from django.http import FileResponse, HttpRequest
from django.views.decorators.http import require_safe

from comparisons.files.stored import attachment
from comparisons.lookup import one_of
from comparisons.pages.web import comparison_view
from comparisons.policy import Access, Action
from comparisons.protocol.selectors import content_for, protocol_for


@comparison_view(Action.VIEW_PROTOCOL)
@require_safe
def protocol_pdf(
    request: HttpRequest, access: Access, protocolversion_id: UUID | None = None
) -> FileResponse:
    # Late, so that the server starts without WeasyPrint.
    from reports.protocol.document import protocol_document
    from reports.renderers.pdf import render_pdf

    content, version = protocol_for(access)
    if protocolversion_id:
        version = one_of(access.comparison.protocol_versions.all(), protocolversion_id)
        content = content_for(access, version.content)
    document = protocol_document(access.comparison, content, version)
    name = f"{document.identifier} protocol, {document.status.lower()}.pdf"
    return attachment(name, render_pdf(document))
