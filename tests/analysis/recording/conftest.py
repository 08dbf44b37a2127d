import pytest

from analysis import read_recording


@pytest.fixture
def read(tmp_path):
    """Reads these bytes as a file."""

    def from_content(content, name="night.edf", channel=None, **given):
        (tmp_path / name).write_bytes(content)
        return read_recording(tmp_path / name, channel, **given)

    return from_content


@pytest.fixture
def read_together(tmp_path):
    """Reads these names' bytes as the files of one night."""

    def from_contents(contents, **given):
        for name, content in contents.items():
            (tmp_path / name).write_bytes(content)
        return read_recording([tmp_path / name for name in contents], **given)

    return from_contents
