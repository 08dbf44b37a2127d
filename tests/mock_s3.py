"""An S3 server on loopback."""

from contextlib import contextmanager

import boto3
from moto.server import ThreadedMotoServer

from tests.processes.common import free_port


@contextmanager
def local_s3():
    port = free_port()
    server = ThreadedMotoServer("127.0.0.1", port, verbose=False)
    server.start()
    try:
        url = f"http://127.0.0.1:{port}"
        keys = {"aws_access_key_id": "test", "aws_secret_access_key": "test"}
        client = boto3.client("s3", endpoint_url=url, region_name="us-east-1", **keys)
        client.create_bucket(Bucket="nights")
        client.close()
        yield {
            "APNEA_S3_BUCKET": "nights",
            "APNEA_S3_ENDPOINT_URL": url,
            "APNEA_S3_REGION": "us-east-1",
            "APNEA_S3_ACCESS_KEY": "test",
            "APNEA_S3_SECRET_KEY": "test",
        }
    finally:
        server.stop()
