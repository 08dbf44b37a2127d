"""Files in an S3 bucket. Needs the extra ``production``."""

from typing import Any

from botocore.config import Config
from django.conf import settings
from django.core.files import File
from storages.backends.s3 import S3Storage

from apnea_web.storage import MissingFile


class BucketStorage(S3Storage):
    def __init__(self, **options: Any) -> None:
        # Two tries, which together keep to the limit.
        wait_s = settings.SERVICE_TIMEOUT_S / 2
        # Several other servers reject the chunked checksums that botocore sends to Amazon.
        checksums = "when_required" if options.get("endpoint_url") else "when_supported"
        config = Config(
            connect_timeout=wait_s,
            read_timeout=wait_s,
            retries={"mode": "standard", "total_max_attempts": 2},
            request_checksum_calculation=checksums,
            response_checksum_validation=checksums,
        )
        super().__init__(client_config=config, **options)

    def _open(self, name: str, mode: str = "rb") -> File:
        try:
            return super()._open(name, mode)
        except FileNotFoundError as error:
            raise MissingFile from error
