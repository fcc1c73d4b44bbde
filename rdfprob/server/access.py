"""Who may read and who may write. A browser is taken to run other sites' pages too."""

import base64
import binascii
import hmac
from ipaddress import IPv4Address, IPv6Address, ip_address
from urllib.parse import urlsplit

from starlette.requests import Request

from rdfprob.server.failures import Failure
from rdfprob.server.settings import Settings


def _address(name: str) -> IPv4Address | IPv6Address | None:
    try:
        address = ip_address(name)
    except ValueError:
        return None
    return getattr(address, "ipv4_mapped", None) or address


def is_loopback(name: str) -> bool:
    address = _address(name)
    return name == "localhost" if address is None else address.is_loopback


def _host_name(request: Request) -> str:
    header = request.headers.get("host", "")
    try:
        parts = urlsplit(f"//{header}")
    except ValueError:
        return ""
    return parts.hostname or "" if parts.netloc == header and "@" not in header else ""


def check_host(request: Request, settings: Settings) -> None:
    """Another site can point a name of its own at this machine, but not an address."""
    name = _host_name(request)
    if name != "localhost" and not _address(name) and not {name, "*"} & {*settings.allow_host}:
        raise Failure("forbidden", f"the host name {name!r} is not allowed; see --allow-host")


def _foreign_origin(request: Request) -> str | None:
    """The origin of the page behind the request, unless it is the endpoint's own or none."""
    origin, site = request.headers.get("origin"), request.headers.get("sec-fetch-site")
    if origin is None:
        return None if site in (None, "none", "same-origin") else "another site"
    # A proxy may have changed the scheme and the Host. The browser knows best.
    same_host = origin.lower().partition("://")[2] == request.headers.get("host", "").lower()
    is_own = same_host and origin != "null" if site is None else site == "same-origin"
    return None if is_own else origin.lower()


def check_origin(request: Request, settings: Settings) -> None:
    origin = _foreign_origin(request)
    if origin is not None and not {origin, "*"} & {*settings.cors}:
        raise Failure("forbidden", f"a page from {origin} may not use this endpoint; see --cors")


def check_update(request: Request, settings: Settings) -> None:
    if not settings.allow_update:
        raise Failure("forbidden", "this endpoint takes no updates; see --allow-update")
    if settings.token is not None:
        if not hmac.compare_digest(_credential(request), settings.token.encode()):
            raise Failure("unauthorized", "an update needs the header Authorization: Bearer TOKEN")
    elif not _is_local(request):
        raise Failure("forbidden", "without a token, only this machine may send updates")
    elif _foreign_origin(request) not in (None, *settings.cors):
        raise Failure("forbidden", "without a token, only origins named by --cors may send updates")


def _credential(request: Request) -> bytes:
    """Many SPARQL clients can only send a password, so that counts as the token too."""
    scheme, _, value = request.headers.get("authorization", "").partition(" ")
    given = value.strip().encode("latin-1")
    if scheme.lower() != "basic":
        return given if scheme.lower() == "bearer" else b""
    try:
        return base64.b64decode(given).partition(b":")[2]
    except binascii.Error:
        return b""


def _is_local(request: Request) -> bool:
    """A proxy on this machine passes on requests from others."""
    client, server = request.scope.get("client"), request.scope.get("server")
    proxied = any(x in request.headers for x in ("forwarded", "x-forwarded-for", "x-real-ip"))
    names = (client and client[0], server and server[0], _host_name(request))
    return not proxied and all(name and is_loopback(name) for name in names)
