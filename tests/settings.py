"""The real settings, pointed at a scratch folder."""

import os
import tempfile
from pathlib import Path

from tests.support.configuration import ENVIRONMENT, is_setting

for _name in filter(is_setting, list(os.environ)):
    if _name != "DATABASE_URL":
        del os.environ[_name]
SCRATCH = Path(tempfile.gettempdir()) / f"tenterhook-tests-{os.getpid()}"
os.environ.update(ENVIRONMENT, WEBHOOKS_DATA_DIR=str(SCRATCH))

from webhooks_project.config import embedded  # noqa: E402

embedded.load_environment = lambda: None  # A developer's .env must not reach the tests.

from webhooks_project.settings import *  # noqa: E402, F403
from webhooks_project.settings import DATABASES  # noqa: E402

# A file, as in use: SQLite in memory locks differently between threads.
_on_sqlite = "sqlite" in DATABASES["default"]["ENGINE"]
DATABASES["default"]["TEST"] = {
    "NAME": str(SCRATCH / "test.sqlite3") if _on_sqlite else f"test_tenterhook_{os.getpid()}"
}
WHITENOISE_AUTOREFRESH = True  # Otherwise every test client lists all static files.
