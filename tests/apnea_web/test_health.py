import socket
import threading

import pytest
from django.core.files.storage import default_storage

from apnea_web import health
from apnea_web.s3 import BucketStorage
from apnea_web.storage import is_outage, walk


def test_a_storage_that_refuses_is_unhealthy(db, client, settings):
    assert client.get("/healthz").status_code == 200
    assert list(walk()) == []
    (settings.MEDIA_ROOT / "studies").rmdir()
    (settings.MEDIA_ROOT / "studies").touch()
    assert client.get("/healthz").status_code == 503


def test_a_storage_that_hangs_is_unhealthy_and_is_asked_once(db, client, monkeypatch):
    woken, asked = threading.Event(), []
    monkeypatch.setattr(health, "STORAGE_WAIT_S", 0.05)
    monkeypatch.setattr(health, "_probe", health._StorageProbe())
    monkeypatch.setattr(default_storage, "save", lambda *file: asked.append(woken.wait()))
    assert [client.get("/healthz").status_code for _ in range(3)] == [503] * 3
    woken.set()
    health._probe._latest.result()
    assert asked == [True]


def test_a_silent_s3_server_is_given_up_on(settings):
    settings.SERVICE_TIMEOUT_S = 0.2
    with socket.create_server(("127.0.0.1", 0)) as silent:
        storage = BucketStorage(
            bucket_name="nights",
            endpoint_url=f"http://127.0.0.1:{silent.getsockname()[1]}",
            region_name="us-east-1",
            access_key="test",
            secret_key="test",
        )
        with pytest.raises(Exception, match="Read timeout") as failure:
            storage.open("studies/any")
    assert is_outage(failure.value)
