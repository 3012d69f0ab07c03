import pytest
import trustme

from tests.support.brokers import Worker


@pytest.fixture(scope="session")
def authority():
    return trustme.CA()


@pytest.fixture
def worker(db):
    return Worker()
