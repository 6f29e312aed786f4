"""Starting the server, and stopping it without losing words."""

import asyncio
import logging
import signal
import ssl
from contextlib import suppress

from websockets.asyncio.server import serve

from s2tt._apps.server.access import Access, is_loopback, tls_context
from s2tt._apps.server.languages import Languages
from s2tt._apps.server.router import SPARE_CONNECTIONS, Router
from s2tt._apps.server.service import Service
from s2tt._base.errors import ConfigurationError, describe_error
from s2tt._config.schema import Config
from s2tt._pipeline.pipeline import Pipeline
from s2tt.interfaces import LanguageDetector

log = logging.getLogger(__name__)

_GRACE_S = 30
# Up to this many times the limit, a frame is read so that it can be refused with a reason.
_FRAME_TOLERANCE = 4


def run_server(config: Config) -> None:
    access, tls = Access(config.server), tls_context(config.server)
    pipeline = Pipeline(config, is_live=True)
    languages = Languages(pipeline)
    if not isinstance(pipeline.recognizer, LanguageDetector):
        languages.default_source = languages.usual_pair[0]
    pipeline.prepare(*languages.usual_pair)
    _allow_open_files(config.server.max_viewers + 2 * SPARE_CONNECTIONS)
    # This logger is off: its debug output holds tokens, and it reports TCP probes as errors.
    logging.getLogger("websockets.server").disabled = True
    asyncio.run(_serve(pipeline, access, languages, tls))


async def _serve(
    pipeline: Pipeline, access: Access, languages: Languages, tls: ssl.SSLContext | None
) -> None:
    service = Service(pipeline, access, languages)
    settings, router = service.settings, Router(service)
    try:
        server = await serve(
            router.handle,
            settings.host,
            settings.port,
            ssl=tls,
            process_request=router.process_request,
            server_header=None,
            # Compression is off, because doing it for each viewer would cost more than translating.
            compression=None,
            max_size=_FRAME_TOLERANCE * settings.max_frame_bytes,
            max_queue=4,
            ping_interval=15,
            ping_timeout=30,
            close_timeout=3,
            backlog=1024,
        )
    except OSError as error:
        place = f"{settings.host}:{settings.port}"
        raise ConfigurationError(f"cannot listen on {place}: {describe_error(error)}") from error

    loop = asyncio.get_running_loop()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: loop.call_soon_threadsafe(_ask_to_stop, service))
    host = f"[{settings.host}]" if ":" in settings.host else settings.host
    port = next(iter(server.sockets)).getsockname()[1]
    log.info("Listening on %s://%s:%d", "https" if tls else "http", host, port)
    if access.needs_token and not tls and not is_loopback(settings.host):
        log.warning("without TLS, a token sent from another machine can be read on the way")

    await service.stopping
    server.server.close()
    if router.speakers:
        await asyncio.wait(router.speakers, timeout=_GRACE_S)
    for session in service.sessions:
        session.abandon()
    server.close()
    with suppress(TimeoutError):
        await asyncio.wait_for(server.wait_closed(), 5)


def _ask_to_stop(service: Service) -> None:
    if service.stopping.done():
        raise KeyboardInterrupt
    log.info("Finishing open segments")
    service.stopping.set_result(None)


def _allow_open_files(count: int) -> None:
    """Raise the limit on open files: each viewer takes one, and the usual limit is 1,024."""
    with suppress(ImportError, ValueError, OSError):
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        wanted = count if hard == resource.RLIM_INFINITY else min(count, hard)
        resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, wanted), hard))
