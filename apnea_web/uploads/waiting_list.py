"""The nights from the inbox, as the upload page lists them."""

import json
from collections.abc import Sequence
from dataclasses import dataclass

from django.urls import reverse

from apnea_web.uploads.models import Upload
from apnea_web.uploads.wording import describe


@dataclass(frozen=True)
class WaitingNight:
    #: Each upload, with what it holds in a few words.
    parts: list[tuple[Upload, str]]
    #: For static/js/uploads/waiting_list.js.
    as_json: str

    @classmethod
    def of(cls, night: Sequence[Upload]) -> "WaitingNight":
        held = [
            {"id": str(u.pk), "url": reverse("uploads:discard", args=[u.pk]), "files": u.files}
            for u in night
        ]
        return cls([(u, describe(u.contents.outline)) for u in night], json.dumps(held))

    @property
    def first(self) -> Upload:
        return self.parts[0][0]
