import pytest

from analysis import read_recording


@pytest.fixture
def read(tmp_path):
    """Reads these bytes as a file."""

    def from_content(content, name="night.edf", channel=None):
        (tmp_path / name).write_bytes(content)
        return read_recording(tmp_path / name, channel)

    return from_content
