import pytest

from tests.apnea_web.laboratory import Laboratory


@pytest.fixture
def laboratory(short_list, technician):
    return Laboratory(short_list[1].provenance, technician)
