"""Declaring an operation. Its function's `query` and `body` parameters and its result type are its contract."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from typing import IO, Any, TypeVar, get_type_hints

import msgspec
from flask import Response, after_this_request, current_app, g, request
from werkzeug.exceptions import PreconditionFailed, PreconditionRequired

from datastar.errors import Conflict, Invalid
from datastar.i18n import _
from datastar.records.service import Records, attempts
from datastar.store.entries import Right
from datastar.web.context import caller, service
from datastar.web.security import MachineInterface, takes_uploads

blueprint = MachineInterface("api", __name__, url_prefix="/api/v1", read_only=False)

Handler = TypeVar("Handler", bound=Callable[..., object])
Upload = IO[bytes]


@dataclass(frozen=True)
class Operation:
    name: str
    method: str
    rule: str
    summary: str
    status: int
    query: Any
    body: Any  # A JSON type, `bytes` for a document, `Upload` for a stream, or None.
    result: Any  # A JSON type, `Response` for other content, or None.
    conditional: bool


def operations() -> list[Operation]:
    """List the operations that the application serves."""
    return [vars(view)["operation"] for view in current_app.view_functions.values() if hasattr(view, "operation")]


def operation(method: str, rule: str, *, status: int = 200) -> Callable[[Handler], Handler]:
    """A function with a parameter `seen` needs `If-Match`, and gets the revision that it names."""

    def declare(handler: Handler) -> Handler:
        types = get_type_hints(handler)
        result = None if types["return"] is type(None) else types["return"]
        declared = Operation(
            name=handler.__name__,
            method=method,
            rule=rule,
            summary=handler.__doc__ or "",
            status=status if result else 204,
            query=types.get("query"),
            body=types.get("body"),
            result=result,
            conditional="seen" in types,
        )

        @wraps(handler)
        def view(**arguments: Any) -> Response:
            return _call(handler, declared, arguments)

        vars(view)["operation"] = declared
        blueprint.add_url_rule(rule, None, takes_uploads(view) if declared.body == Upload else view, methods=[method])
        return handler

    return declare


def with_headers(**headers: str) -> None:
    @after_this_request
    def add(response: Response) -> Response:
        response.headers.update(headers if response.status_code < 300 else {})
        if request.method == "GET":
            response.make_conditional(request)
        return response


def _call(handler: Callable[..., object], declared: Operation, arguments: dict[str, Any]) -> Response:
    if declared.method != "GET":
        caller().require_login()
    seen = _seen(arguments["record_id"]) if declared.conditional else None
    try:
        if declared.query:
            arguments["query"] = msgspec.convert(request.args.to_dict(), declared.query, strict=False)
        if declared.body:
            arguments["body"] = _body(declared.body)
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError) as error:
        raise Invalid(str(error), field=str(error).partition("at `$.")[2].rstrip("`") or None) from error
    result = _conditionally(handler, arguments, seen) if declared.conditional else handler(**arguments)
    if isinstance(result, Response):
        return result
    return Response(
        b"" if result is None else msgspec.json.encode(result), declared.status, mimetype="application/json"
    )


def _body(wanted: Any) -> object:
    if wanted == Upload:
        return request.stream
    data = request.get_data()
    return data if wanted is bytes else msgspec.json.decode(data.removeprefix(b"\xef\xbb\xbf"), type=wanted)


def _conditionally(handler: Callable[..., object], arguments: dict[str, Any], seen: int | None) -> object:
    """Call with the current revision, for as long as only background work has followed the one that was `seen`."""
    record_id, g.based_on = arguments["record_id"], seen
    for is_last in attempts():
        current = _current(record_id)
        if seen not in (None, current) and service(Records).is_edited_since(record_id, seen or 0):
            raise PreconditionFailed(_("Someone else saved this record after you opened it."))
        try:
            return handler(**arguments, seen=seen and current)
        except Conflict:
            if is_last or _current(record_id) == current:
                raise
    raise AssertionError


def based_on() -> int | None:
    """Give the revision that the client read, which background work may have followed."""
    revision: int | None = g.based_on
    return revision


def _current(record_id: str) -> int:
    return service(Records).summary(caller(), record_id, Right.EDIT).revision


def _seen(record_id: str) -> int | None:
    current = _current(record_id)
    if "If-Match" not in request.headers:
        raise PreconditionRequired(_("Send the record's ETag in If-Match, so that no one's edit is overwritten."))
    if request.if_match.star_tag:
        return None
    tags = (tag for tag in request.if_match.as_set(include_weak=True) if tag.isascii() and tag.isdecimal())
    return max((int(tag) for tag in tags if len(tag) < 19 and int(tag) <= current), default=0)


@blueprint.after_request
def _let_any_page_read(response: Response) -> Response:
    """Allow reads from any site. Browsers never pair `*` with a cookie, so a login shows such a page nothing."""
    if request.method in ("GET", "HEAD", "OPTIONS"):
        response.headers["Access-Control-Allow-Origin"] = "*"
        response.headers["Access-Control-Allow-Methods"] = "GET, HEAD"
        response.headers["Access-Control-Allow-Headers"] = "Accept, Authorization, If-None-Match"
        response.headers["Access-Control-Expose-Headers"] = "ETag, Link, Retry-After"
    return response
