import subprocess
import sys

import pytest

from tests.support import release
from tests.support.processes import clean_environment


@pytest.fixture(scope="session", params=release.COMMITS, ids=release.COMMITS.values())
def version(request):
    """Each released format. A test of only one parametrizes this indirectly."""
    return request.param


@pytest.fixture(scope="session")
def released(version, tmp_path_factory):
    """The folder of that release's packages."""
    folder = release.check_out(tmp_path_factory.mktemp("release"), version)
    command = [sys.executable, "-P", "-c", "import deliveries; print(deliveries.__file__)"]
    found = subprocess.check_output(command, env=clean_environment(PYTHONPATH=folder), text=True)
    assert found.startswith(str(folder))
    return folder
