"""`dashboard`."""

from ...models.wire.topics import DEFAULT_PREFIX
from .. import options as opt
from ..brokers import read_broker
from ..terminal import note
from .flags import Port


def dashboard(
    broker: opt.BrokerUrl,
    port: Port = None,
    prefix: opt.Prefix = DEFAULT_PREFIX,
    connect_timeout: opt.ConnectTimeout = 10.0,
    ca: opt.Ca = None,
    cert: opt.Cert = None,
    key: opt.Key = None,
    login: opt.Login = None,
) -> None:
    """A live page of the plant on a broker. It runs until it is stopped."""
    meeting = read_broker(broker, prefix, connect_timeout, ca, cert, key, login)
    from .hosting import Dashboard

    with Dashboard(meeting, port) as page:
        page.stay(lambda: note(f"The page is at {page.url} until Ctrl-C.", "bold"))
