import pytest
from django.core.exceptions import ImproperlyConfigured
from psycopg.conninfo import conninfo_to_dict

from webhooks_project.config import service_urls


@pytest.fixture
def read(monkeypatch, warnings):
    def read(url):
        monkeypatch.setenv("DATABASE_URL", url)
        return service_urls.database()

    monkeypatch.delenv("PGDATABASE", raising=False)
    return read


def keywords(entry):
    """What Django gives to libpq."""
    usual = {key.lower(): str(entry[key]) for key in ("HOST", "PORT", "USER", "PASSWORD")}
    return {k: v for k, v in (usual | entry["OPTIONS"] | {"dbname": entry["NAME"]}).items() if v}


@pytest.mark.parametrize(
    "url",
    [
        "postgres://me:pw@db:5433/name",
        "postgresql://me@one:5432,two:5433/name?target_session_attrs=read-write",
        "postgresql://one,two:5433/name",
        "postgresql://one:5433,two/name",
        "postgresql://[::1]:5433,[2001:db8::2]:5434/name",
        "postgresql://[::1]/name",
        "postgresql://DB.Example/a#b;c",
        "postgresql://me:[a]@db:5433/name?application_name=007",
        "postgresql:///name?host=one,two&port=5432,5433",
        "postgresql://ignored/name?host=/var/run/postgresql",
        "postgresql://%2Fvar%2Frun%2FPostgres/name",
        "postgresql://me%40corp:a+b%2F%25%23@db/a+b%20c",
        "postgresql://me:a#b?c@db/name",
        "postgresql://db/name?user=me@corp&password=0012+3",
        "postgresql://db?dbname=name&sslmode=verify-full&sslrootcert=/etc/a+b.pem",
        "postgresql://db/name?options=-c%20search_path%3Dhooks&connect_timeout=10",
        "postgresql://db/name?ssl=true",
        "postgresql://?service=hooks",
        "host=one,two port=5432,5433 dbname=name password='a b&c+' options='-c a=b'",
    ],
)
def test_a_form_of_libpq_means_what_it_does_there(read, url):
    assert keywords(read(url)) == conninfo_to_dict(url)


@pytest.mark.parametrize(
    ("url", "meaning"),
    [
        ("postgresql+psycopg2://me@db/name", "host=db user=me dbname=name"),
        ("postgresql+asyncpg://db/name?ssl=require", "host=db dbname=name sslmode=require"),
        ("jdbc:postgresql://db/n?user=me&ssl=true", "host=db dbname=n user=me sslmode=verify-full"),
        ("POSTGRES://me@db", "host=db user=me dbname=me"),
        ("pgsql://me:a@b%c@db/name", "host=db user=me password=a@b%c dbname=name"),
        ("postgres://me@//cloudsql/a:b:c/name", "host=/cloudsql/a:b:c user=me dbname=name"),
        ("postgres://db/n?options=-c+search_path=a", "host=db dbname=n options='-c search_path=a'"),
    ],
)
def test_the_forms_of_other_libraries_work(read, url, meaning):
    assert keywords(read(url)) == conninfo_to_dict(meaning)


def test_a_password_that_is_plainly_not_escaped_is_used_as_it_is(read, warnings):
    assert read("postgres://me:a#b%41@db/name")["PASSWORD"] == "a#b%41"
    assert "not an escape" in warnings[0]


def test_djangos_own_settings_can_be_parameters(read):
    entry = read("postgres://db/name?conn_max_age=0&conn_health_checks=false&assume_role=owner")
    assert (entry["CONN_MAX_AGE"], entry["CONN_HEALTH_CHECKS"]) == (0, False)
    assert entry["OPTIONS"] == {"assume_role": "owner"}


@pytest.mark.parametrize(
    ("url", "path", "options"),
    [
        ("sqlite:///hooks.db", "hooks.db", {}),
        (
            "sqlite:////data/a+b%20c@1/hooks.db?timeout=2.5",
            "/data/a+b c@1/hooks.db",
            {"timeout": 2.5},
        ),
        ("sqlite+pysqlite:///~/hooks.db", "/home/me/hooks.db", {}),
    ],
)
def test_sqlite_paths(read, monkeypatch, url, path, options):
    monkeypatch.setenv("HOME", "/home/me")
    assert (read(url)["NAME"], read(url)["OPTIONS"]) == (path, options)


def test_a_sqlite_file_that_the_release_made_is_still_found(read, tmp_path, warnings):
    (tmp_path / "a b.db").touch()
    assert read(f"sqlite:///{tmp_path}/a+b.db")["NAME"] == f"{tmp_path}/a b.db"
    assert read("sqlite://data/hooks.db")["NAME"] == "hooks.db"
    assert "only two slashes, so the file is hooks.db" in warnings[0]


@pytest.mark.parametrize(
    ("url", "words"),
    [
        ("mysql://me:hunter22@db/name", "starts with postgres://"),
        ("postgres://me:hunter22/x@db/name", "write / as %2F"),
        ("postgres://me:12/hunter22@db", "write / as %2F"),
        ("postgres://me:a@hunter22/x@db/name", "write / as %2F"),
        ("postgres://me:1?hunter22=x@db/name", "? as %3F"),
        ("postgres://me:hunter22@db:99999/name", "1 to 65535"),
        ("postgres://me:hunter22@::1/name", "square brackets"),
        ("postgres://me:hunter22@db/name?sslMode=require", "Did you mean sslmode?"),
        ("postgres://me:hunter22@db/name?schema=public", "parameter schema"),
        ("postgres://db/name?conn_max_age=soon", "value for conn_max_age"),
        ("postgres://db/name?autocommit=false", "nothing would be stored"),
        ("host=db password=a hunter22", "keyword/value"),
        ("host=db;password=hunter22", "keyword/value"),
        ("sqlite://:memory:", "in memory"),
        ("sqlite:///:memory:", "in memory"),
        ("sqlite://", "names no file"),
        ("sqlite://hooks.db", "names no file"),
        ("sqlite:///hooks.db?mode=ro", "parameter mode"),
    ],
)
def test_a_refusal_gives_the_cause_and_not_the_password(read, url, words):
    with pytest.raises(ImproperlyConfigured) as refusal:
        read(url)
    assert words in str(refusal.value)
    assert "hunter22" not in str(refusal.value)
