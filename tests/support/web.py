"""The gate, the sign-in pages and the API in a thread, on loopback. Streamlit is stood in for."""

import socket
import threading
from contextlib import contextmanager

import pytest
import requests
import uvicorn
from argon2 import PasswordHasher
from starlette.applications import Starlette
from starlette.responses import PlainTextResponse
from starlette.routing import Route, WebSocketRoute
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from fillwatch.service.access import accounts, passwords
from fillwatch.service.access.exposure import Exposure
from fillwatch.service.access.gate import Gate
from fillwatch.service.access.pages import AccessPages
from fillwatch.service.api.routes import Api

PASSWORD = "soft clay 软土"
QUICK_HASHER = PasswordHasher(time_cost=1, memory_cost=8, parallelism=1)


@pytest.fixture(autouse=True)
def quick_hashes(monkeypatch):
    monkeypatch.setattr(passwords, "_HASHER", QUICK_HASHER)


def add_users(database):
    """One of each role, named after it."""
    for role in ("admin", "engineer", "viewer"):
        accounts.add_user(database, role, role, PASSWORD, "test")


class Client(requests.Session):
    def __init__(self, address, token=None):
        super().__init__()
        self.address, self.trust_env = address, False
        if token:
            self.headers["Authorization"] = f"Bearer {token}"

    def request(self, method, path, **options):
        options |= {"allow_redirects": False, "timeout": 60}
        return super().request(method, self.address + path, **options)

    def try_sign_in(self, name, password=PASSWORD, query="", **options):
        return self.post(f"/sign-in{query}", {"name": name, "password": password}, **options)

    def signed_in(self, name):
        assert self.try_sign_in(name).status_code == 303
        return self

    def socket(self, **headers):
        cookies = "; ".join(f"{name}={value}" for name, value in self.cookies.items())
        url = f"{self.address.replace('http', 'ws')}/_stcore/stream"
        return connect(url, additional_headers={"Cookie": cookies, **headers}, proxy=None)

    def socket_status(self, **headers):
        try:
            with self.socket(**headers):
                return 101
        except InvalidStatus as refusal:
            return refusal.response.status_code


async def _echo(websocket):
    await websocket.accept()
    async for text in websocket.iter_text():
        await websocket.send_text(text)


@contextmanager
def gated(database, as_if_on="127.0.0.1", public_origin=None):
    """Gives the address. It listens on loopback, whatever the gate is told."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        exposure = Exposure(as_if_on, listener.getsockname()[1], public_origin)
        routes = [
            *AccessPages(database, exposure).routes(),
            *Api(database).routes(),
            WebSocketRoute("/_stcore/stream", _echo),
            Route("/{rest:path}", lambda _: PlainTextResponse("page"), methods=["GET", "PUT"]),
        ]
        app = Gate(Starlette(routes=routes), database, exposure)
        is_proxied = public_origin is not None
        server = uvicorn.Server(uvicorn.Config(app, log_config=None, proxy_headers=is_proxied))
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        try:
            yield f"http://127.0.0.1:{exposure.port}"
        finally:
            server.should_exit = True
            thread.join()


@pytest.fixture
def address(database):
    with gated(database) as found:
        yield found
