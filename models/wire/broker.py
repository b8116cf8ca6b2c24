"""Where a broker is, and how to be let in."""

import ssl
from contextlib import suppress
from dataclasses import dataclass, field
from os import PathLike
from urllib.parse import urlsplit

from ..errors import InputError
from .topics import DEFAULT_PREFIX, check_prefix

_PORTS = {"mqtt": 1883, "mqtts": 8883}
# In bytes. AWS IoT takes no more than 128 KB, which is the least of the common brokers.
MOST_PACKET, _LEAST_PACKET = 128_000, 16_000


@dataclass(frozen=True)
class Broker:
    """Where to meet: a broker, and a prefix that keeps plants apart on it. `timeout` is for the first connection.

    With `mqtts://`, `ca` is trusted in place of the system's authorities, and `cert` and `key` say who we are.
    No packet has more than `max_packet` bytes.
    """

    url: str
    prefix: str = DEFAULT_PREFIX
    timeout: float = 10.0
    username: str | None = field(default=None, repr=False)
    password: str | None = field(default=None, repr=False)
    ca: str | PathLike[str] | None = None
    cert: str | PathLike[str] | None = None
    key: str | PathLike[str] | None = None
    max_packet: int = MOST_PACKET

    def __post_init__(self) -> None:
        check_prefix(self.prefix)
        if not self.timeout >= 0:
            raise InputError(f"the time to wait for the broker must be 0 or more, not {self.timeout}")
        if not self.max_packet >= _LEAST_PACKET:
            raise InputError(f"the largest packet must have at least {_LEAST_PACKET:,} bytes, not {self.max_packet:,}")
        if not self.address()[2] and (self.ca or self.cert or self.key):
            raise InputError(f"certificates need a broker of the form mqtts://host:port, not '{self.url}'")
        if self.key and not self.cert:
            raise InputError("a private key needs its client certificate")
        if self.password is not None and not self.username:
            raise InputError("a password needs a user name")
        try:
            f"{self.username}{self.password}".encode()
        except UnicodeEncodeError:
            raise InputError("the user name and the password must be text in UTF-8") from None
        self.tls()

    def address(self) -> tuple[str, int, bool]:
        """Host, port, and whether to use TLS."""
        if "@" in self.url:
            raise InputError(
                "a broker's URL cannot carry a user name or password; use RETAKT_USERNAME and RETAKT_PASSWORD"
            )
        with suppress(ValueError):
            parts = urlsplit(self.url)
            is_bare = parts.path in ("", "/") and not parts.query and not parts.fragment
            if (
                parts.scheme in _PORTS
                and parts.hostname
                and parts.hostname.encode("idna")
                and is_bare
                and parts.port != 0
            ):
                return parts.hostname, parts.port or _PORTS[parts.scheme], parts.scheme == "mqtts"
        raise InputError(f"the broker '{self.url}' is not of the form mqtt://host:port or mqtts://host:port")

    def tls(self) -> ssl.SSLContext | None:
        """The files are read each time, so that a renewed certificate is used from the next connection on."""
        if not self.address()[2]:
            return None
        try:
            context = ssl.create_default_context(cafile=self.ca)
        except OSError as error:
            raise InputError(f"{self.ca}: {_cause(error, 'it holds no certificate in PEM form')}") from None
        # From Python 3.13 on this is set, and refuses many a plant's own authority, such as one without keyUsage.
        context.verify_flags &= ~ssl.VERIFY_X509_STRICT
        try:
            if self.cert:  # without a password, OpenSSL would ask for one on the terminal
                context.load_cert_chain(self.cert, self.key, password="")
        except OSError as error:
            files = f"{self.cert} and {self.key}" if self.key else self.cert
            cause = _cause(error, "expected a certificate and its unencrypted key, in PEM form")
            raise InputError(f"{files}: {cause}") from None
        return context


def _cause(error: OSError, wrong_content: str) -> str:
    return wrong_content if isinstance(error, ssl.SSLError) else (error.strerror or str(error)).lower()
