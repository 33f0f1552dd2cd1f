"""The OpenAPI description, from the operations' annotations and docstrings."""

import inspect
import json
from functools import cache
from types import NoneType
from typing import Any

from django.http import FileResponse
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse

from comparisons.policy import ROLES_FOR
from pilotlab.api.errors import Error
from pilotlab.api.operations import Operation
from pilotlab.api.paging import DEFAULT_LIMIT, RANGES

_ERRORS = {
    400: "Refused, with every problem and question. Nothing was stored.",
    401: "The token is missing or revoked.",
    403: "Closed to you until your own lab has reported.",
    404: "Missing, or not for you.",
}
_BODY_ERRORS = {413: "The request is too large.", 415: "The body is not JSON."}


class BearerScheme(OpenApiAuthenticationExtension):
    target_class = "pilotlab.api.authentication.BearerToken"
    name = "token"

    def get_security_definition(self, auto_schema: AutoSchema) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}


class OperationSchema(AutoSchema):
    @property
    def asked(self) -> Operation:
        return self.view.operations[self.method]  # type: ignore[attr-defined]

    def get_operation_id(self) -> str:
        return self.asked.handler.__name__

    def get_tags(self) -> list[str]:
        return [self.asked.handler.__module__.rpartition(".")[2].capitalize()]

    def get_summary(self) -> str:
        return self.get_operation_id().replace("_", " ").capitalize()

    def get_description(self) -> str:  # type: ignore[override]
        lines = [inspect.getdoc(self.asked.handler)]
        if self.asked.action:
            lines.append(f"Roles: {', '.join(sorted(ROLES_FOR[self.asked.action]))}.")
        return "\n\n".join(filter(None, lines))

    def get_override_parameters(self) -> list[Any]:
        defaults = {"limit": DEFAULT_LIMIT, "offset": 0}
        return [
            OpenApiParameter(
                name,
                {"type": "integer", "minimum": least, "maximum": most, "default": defaults[name]},
            )
            for name, (least, most) in RANGES.items()
            if "pager" in self.asked.hints
        ]

    def get_request_serializer(self) -> Any:
        return self.asked.hints.get("body")

    def get_response_serializers(self) -> Any:
        answer, status = self.asked.hints["return"], self.asked.status
        responses: dict[Any, Any]
        if answer is NoneType:
            responses = {204: OpenApiResponse(None, "Done.")}
        elif answer is FileResponse:
            file = OpenApiResponse(OpenApiTypes.BINARY, "The file.")
            responses = {(status, "application/octet-stream"): file}
        else:
            responses = {status: OpenApiResponse(answer, "Done.")}
        errors = _ERRORS | (_BODY_ERRORS if "body" in self.asked.hints else {})
        if self.method != "GET":
            errors[507] = "The server's disk is full. Nothing was stored."
        return responses | {code: OpenApiResponse(Error, why) for code, why in errors.items()}

    def _is_list_view(self, serializer: Any = None) -> bool:
        return False  # A `Page` describes itself.


@cache
def description() -> str:
    return json.dumps(SchemaGenerator().get_schema(public=True))
