"""Who may speak, who may watch, and from which web pages."""

import base64
import hmac
import ipaddress
import ssl
from urllib.parse import quote, urlsplit

from aiohttp.web import BaseRequest

from s2tt._apps.server.address import Address, header
from s2tt._apps.server.lan import lan_address
from s2tt._base.errors import ConfigurationError, describe_error
from s2tt._config.schema import ServerSettings


class Access:
    def __init__(self, settings: ServerSettings) -> None:
        self._settings, self._token = settings, settings.token.get_secret_value()
        if not (self._token or settings.allow_anonymous or is_loopback(settings.host)):
            raise ConfigurationError(
                f"on {settings.host}, anyone who can reach this machine could use it: "
                "set S2TT_TOKEN or --token, or give --allow-anonymous"
            )
        named = (*settings.origins, "/".join(settings.public_url.split("/")[:3]))
        self._origins = {origin.rstrip("/").lower() for origin in named if origin}

    @property
    def needs_token(self) -> bool:
        return bool(self._token)

    def may_speak(self, request: BaseRequest) -> bool:
        return not self._token or _presents(request, self._token)

    def may_watch(self, request: BaseRequest, room: str) -> bool:
        return self.may_speak(request) or _presents(request, self._viewer_key(room))

    def allows_origin(self, request: BaseRequest) -> bool:
        """Programs send no Origin. A browser must be on one of our pages, or on a listed site."""
        origin, host = header(request, "Origin").lower(), header(request, "Host").lower()
        if not origin or origin in self._origins or "*" in self._origins:
            return True
        return self.allows_host(request) and origin.partition("://")[2] == host

    def allows_host(self, request: BaseRequest) -> bool:
        """Without a token, only localhost, IP addresses and listed sites count as this server.

        With DNS rebinding, any site can point its own name at this machine.
        """
        host = header(request, "Host").lower()
        name, listed = _host_name(host), {origin.partition("://")[2] for origin in self._origins}
        is_local = name == "localhost" or _ip_address(name) is not None
        return bool(self._token) or is_local or host in listed or "*" in self._origins

    def viewer_url(self, request: BaseRequest, room: str) -> str:
        """The key is in the fragment, which browsers keep out of requests and referrers."""
        key = f"#key={self._viewer_key(room)}" if self._token else ""
        return f"{self._site(request)}/view/{quote(room)}{key}"

    def _viewer_key(self, room: str) -> str:
        digest = hmac.digest(_bytes(self._token), _bytes(f"watch {room}"), "sha256")
        return base64.urlsafe_b64encode(digest[:15]).decode()

    def _site(self, request: BaseRequest) -> str:
        if self._settings.public_url:
            return self._settings.public_url.rstrip("/")
        host = header(request, "Host")
        name = _host_name(host)
        # Replace localhost with the LAN address, so that phones can open the link.
        if is_loopback(name) and self._settings.host in ("0.0.0.0", "::"):
            host = host.replace(f"[{name}]" if ":" in name else name, lan_address() or name)
        return f"{'https' if self._settings.tls_certificate else 'http'}://{host}"


def tls_context(settings: ServerSettings) -> ssl.SSLContext | None:
    certificate, key = settings.tls_certificate, settings.tls_key
    if not certificate:
        if key:
            raise ConfigurationError("--tls-key needs --tls-certificate")
        return None
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    try:
        context.load_cert_chain(certificate, key or None)
    except OSError as error:
        cause = (
            "expected PEM files that match"
            if isinstance(error, ssl.SSLError)
            else describe_error(error)
        )
        files = " and ".join(filter(None, (certificate, key)))
        raise ConfigurationError(f"cannot use {files} for TLS: {cause}") from error
    return context


def is_loopback(host: str) -> bool:
    address = _ip_address(host)
    return address.is_loopback if address else host == "localhost"


def _presents(request: BaseRequest, secret: str) -> bool:
    query = Address.of(request).query
    scheme, _, bearer = header(request, "Authorization").partition(" ")
    offered = (bearer if scheme.lower() == "bearer" else "", *map(query.get, ("token", "key")))
    return any(hmac.compare_digest(_bytes(text or ""), _bytes(secret)) for text in offered)


def _bytes(text: str) -> bytes:
    return text.encode(errors="backslashreplace")


def _host_name(host: str) -> str:
    try:
        return urlsplit(f"//{host}").hostname or ""
    except ValueError:
        return ""


def _ip_address(text: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(text)
    except ValueError:
        return None
