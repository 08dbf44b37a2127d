import pytest

from apnea_web.uploads import chunks


@pytest.fixture(autouse=True)
def _small_chunks(monkeypatch):
    monkeypatch.setattr(chunks, "CHUNK_BYTES", 2000)


@pytest.fixture
def client(client_of, technician):
    return client_of(technician)
