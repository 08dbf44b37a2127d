"""Against a mock on loopback, with made-up keys."""

import os
from pathlib import Path

import pytest
from django.core.files.base import ContentFile

from apnea_web.s3 import BucketStorage
from tests.mock_s3 import local_s3


@pytest.fixture(scope="module")
def storage():
    with local_s3() as s3:
        names = ("ENDPOINT_URL", "ACCESS_KEY", "SECRET_KEY")
        bucket = BucketStorage(
            bucket_name=s3["APNEA_S3_BUCKET"],
            region_name=s3["APNEA_S3_REGION"],
            max_memory_size=100,
            **{name.lower(): s3[f"APNEA_S3_{name}"] for name in names},
        )
        yield bucket
        bucket.connection.meta.client.close()


def test_another_server_is_sent_no_checksum_that_it_may_reject(storage):
    headers = set()
    storage.connection.meta.client.meta.events.register(
        "before-send.s3", lambda request, **_: headers.update(map(str.lower, request.headers))
    )
    with storage.open(storage.save("small", ContentFile(b"night"))) as stored:
        assert stored.read() == b"night"
    assert "authorization" in headers
    assert [name for name in headers if "checksum" in name or "trailer" in name] == []


@pytest.mark.skipif(not Path("/proc/self/fd").is_dir(), reason="needs Linux's /proc")
def test_a_large_read_spools_to_the_data_folder(storage, settings):
    with storage.open(storage.save("large", ContentFile(os.urandom(200)))) as stored:
        spool = Path(f"/proc/self/fd/{stored.file.fileno()}").readlink()
    assert spool.parent == settings.SCRATCH_DIR
