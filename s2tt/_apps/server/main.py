"""Starting the server, and stopping it without losing words."""

import asyncio
import logging
import signal
import ssl
from contextlib import suppress
from typing import Any

from s2tt._apps.server.access import Access, is_loopback, tls_context
from s2tt._apps.server.heartbeats import keep_time
from s2tt._apps.server.languages import Languages
from s2tt._apps.server.refusal import Refusal
from s2tt._apps.server.responses import listen
from s2tt._apps.server.router import SPARE_CONNECTIONS, Router
from s2tt._apps.server.service import Service
from s2tt._apps.server.stores.entries import Store, StoreError
from s2tt._apps.server.stores.journal import open_store
from s2tt._base.errors import ConfigurationError
from s2tt._config.schema import Config
from s2tt._pipeline.pipeline import Pipeline
from s2tt.interfaces import LanguageDetector

log = logging.getLogger(__name__)

_GRACE_S, _CLOSING_S = 30, 4


def run_server(config: Config) -> None:
    access, tls, store = Access(config.server), tls_context(config.server), open_store(config)
    pipeline = Pipeline(config, is_live=True)
    languages = Languages(pipeline)
    if not isinstance(pipeline.recognizer, LanguageDetector):
        languages.default_source = languages.usual_pair[0]
    pipeline.prepare(*languages.usual_pair)
    pipeline.warm_up(*languages.usual_pair)
    _allow_open_files(config.server.max_viewers + 2 * SPARE_CONNECTIONS)
    asyncio.run(_serve(pipeline, access, languages, store, tls))


async def _serve(
    pipeline: Pipeline,
    access: Access,
    languages: Languages,
    store: Store,
    tls: ssl.SSLContext | None,
) -> None:
    service = Service(pipeline, access, languages, store)
    settings, router = service.settings, Router(service)
    try:
        await store.purge()
    except StoreError as error:
        if store.is_shared:
            raise ConfigurationError(f"cannot use the store {store.name}: {error}") from error
    runner = await listen(router.handle, settings.host, settings.port, tls)
    loop, clock = asyncio.get_running_loop(), asyncio.create_task(keep_time(service))
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: loop.call_soon_threadsafe(_ask_to_stop, service))
    if store.is_kept:
        log.info("Rooms' text is kept in %s for %g days", store.name, settings.keep_days)
    host = f"[{settings.host}]" if ":" in settings.host else settings.host
    log.info("Listening on %s://%s:%d", "https" if tls else "http", host, runner.addresses[0][1])
    if access.needs_token and not tls and not is_loopback(settings.host):
        log.warning("without TLS, a token sent from another machine can be read on the way")

    try:
        await service.stopping
        for site in runner.sites:
            await site.stop()
        await _finish(service, router)
        await runner.cleanup()
    finally:
        clock.cancel()
        service.text_worker.stop()
        service.upload_worker.stop()
    await service.journal.close()


async def _finish(service: Service, router: Router) -> None:
    """Every open segment gets its final, and then the viewers are let go."""
    for session in service.sessions:
        if not session.link:
            session.end()
    open_work: list[asyncio.Future[Any]] = [*router.speakers, *(s.ended for s in service.sessions)]
    if open_work:
        await asyncio.wait(open_work, timeout=_GRACE_S)
    for session in service.sessions:
        session.abandon()
    for link in service.connections:
        link.outbox.refuse(Refusal("shutting_down", "the server is stopping"))
    with suppress(TimeoutError):
        async with asyncio.timeout(_CLOSING_S):
            while service.connections:
                await asyncio.sleep(0.05)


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
