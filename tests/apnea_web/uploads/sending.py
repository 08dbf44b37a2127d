"""Small recordings, and a client that uploads them as the page's script does."""

import io
import json
import zlib
from datetime import datetime

import edfio
import numpy as np
from django.urls import reverse


def small_edf(*, seed=0, seconds=20, start=datetime(2026, 3, 2), **subject):
    """Noise under an ECG's label: enough for the header to be read."""
    samples = np.random.default_rng(seed).uniform(-1, 1, 100 * seconds)
    file = io.BytesIO()
    edfio.Edf(
        [edfio.EdfSignal(samples, 100, label="ECG", physical_dimension="mV")],
        patient=edfio.Patient(**subject),
        recording=edfio.Recording(startdate=start.date()),
        starttime=start.time(),
        annotations=[],
    ).write(file)
    return file.getvalue()


class Sender:
    def __init__(self, client, files, patient=None):
        self.client, self.contents = client, list(files.values())
        described = [{"name": name, "size": len(data)} for name, data in files.items()]
        asked = {"files": json.dumps(described), "patient": patient.pk if patient else ""}
        self.held = client.post(reverse("uploads:start"), asked).json()
        self.url, self.chunk_bytes = self.held["url"], self.held["chunk_bytes"]

    def piece(self, index, file_index=0):
        return self.contents[file_index][index * self.chunk_bytes :][: self.chunk_bytes]

    def put(self, index, file_index=0, *, data=None, crc32=None):
        piece = self.piece(index, file_index)
        return self.client.put(
            f"{self.url}{file_index}/{index}/",
            piece if data is None else data,
            headers={"X-CRC32": str(zlib.crc32(piece) if crc32 is None else crc32)},
        )

    def send_all(self):
        for file_index, content in enumerate(self.contents):
            for index in range(-(-len(content) // self.chunk_bytes)):
                assert self.put(index, file_index).status_code == 204
        return self

    def check(self, patient=None, **fields):
        asked = {"patient": patient.pk if patient else "", **fields}
        return self.client.post(f"{self.url}check/", asked)

    def finish(self, patient, **fields):
        return self.client.post(f"{self.url}finish/", {"patient": patient.pk, **fields})
