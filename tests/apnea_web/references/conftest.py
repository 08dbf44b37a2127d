import pytest
from django.core.files.uploadedfile import SimpleUploadedFile


@pytest.fixture
def night(scripted):
    return scripted(start=("2026-03-02", "22:30:00"))


@pytest.fixture
def post(night, client_of, technician):
    def send(text=None, study=night, **fields):
        if text:
            fields["files"] = SimpleUploadedFile("events.csv", text.encode())
        return client_of(technician).post(f"/studies/{study.pk}/reference/", fields, follow=True)

    return send
