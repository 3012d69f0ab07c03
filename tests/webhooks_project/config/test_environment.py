import pytest
from django.core.exceptions import ImproperlyConfigured

from webhooks_project.config import embedded
from webhooks_project.config import environment as env
from webhooks_project.config.checks import check_environment


@pytest.fixture
def load(environ, tmp_path):
    def load(content):
        (tmp_path / ".env").write_text(content)
        env.load(tmp_path / ".env")
        return environ

    return load


@pytest.mark.parametrize(
    ("content", "value"),
    [
        ("A=a#b # c", "a#b"),
        ("A=a=#b", "a=#b"),
        ("A= # nothing", ""),
        ("A=#nothing", ""),
        ('A="a \\"b\\" \\n #c" # d', 'a "b" \\n #c'),
        ("A='a\n\n# b\nC=c'\nD=d", "a\n\n# b\nC=c"),
        ('A="a\nb"', "a\nb"),
        ('A="open\nB="b"', '"open'),
        ('A="Acme" <a@b>', '"Acme" <a@b>'),
        ("A=1\n\ufeffA=2", "2"),
        ("B=b\nA=${B}-${GIVEN}", "b-given"),
        ('GIVEN=loses\nA="${GIVEN}"', "given"),
        ("A=${UNSET:-default}", "default"),
        ("A='${GIVEN}'", "${GIVEN}"),
        ("A=pa$GIVEN$$", "pa$GIVEN$$"),
    ],
)
def test_the_syntax_of_a_dotenv_file(load, environ, warnings, content, value):
    environ["GIVEN"] = "given"
    assert (load(content)["A"], warnings) == (value, [])


def test_a_reference_that_is_not_expanded_is_reported(load, warnings):
    found = load("B=b\nA=x${hunter22}\nSECRET_KEY=${B}")
    assert (found["A"], found["SECRET_KEY"]) == ("x${hunter22}", "${B}")
    assert [each.split()[0] for each in warnings] == ["A", "SECRET_KEY"]
    assert "hunter22" not in str(warnings)


def test_a_bad_line_after_a_value_of_several_is_named_by_its_number(load):
    with pytest.raises(ImproperlyConfigured, match="Line 3 of"):
        load("A='a\nb'\nnonsense")


def test_quotes_that_docker_left_are_removed_but_not_from_a_key(environ, warnings):
    environ.update(DEBUG='"true"', WEBHOOKS_BRAND="'Acme'", REDIS_URL='""', SECRET_KEY='"key"')
    assert (env.flag("DEBUG"), env.text("WEBHOOKS_BRAND"), env.text("REDIS_URL")) == (
        True,
        "Acme",
        "",
    )
    assert (env.text("SECRET_KEY"), len(warnings)) == ('"key"', 1)


def test_a_data_directory_that_was_made_with_its_quotes_is_still_used(
    environ, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    environ["WEBHOOKS_DATA_DIR"] = '"data"'
    assert embedded.data_dir().name == "data"
    (tmp_path / '"data"').mkdir()
    assert embedded.data_dir().name == '"data"'


@pytest.mark.parametrize("value", ["[::1], a", "[::1] a", "[::1];a,", "[::1]\na", '["[::1]", "a"]'])
def test_a_list_may_be_written_in_several_ways(environ, value):
    environ["ALLOWED_HOSTS"] = value
    assert env.items("ALLOWED_HOSTS") == ["[::1]", "a"]


def test_a_secret_can_come_from_a_file(environ, warnings, tmp_path):
    (tmp_path / "keys").write_bytes(b"\xef\xbb\xbfnew key\r\nold;key\r\n")
    environ["WEBHOOKS_ENCRYPTION_KEYS_FILE"] = str(tmp_path / "keys")
    assert (env.items("WEBHOOKS_ENCRYPTION_KEYS"), warnings) == (["new key", "old;key"], [])
    environ["WEBHOOKS_ENCRYPTION_KEYS"] = "in use"
    assert env.items("WEBHOOKS_ENCRYPTION_KEYS") == ["in use"]
    assert "both set" in warnings[0]


def test_an_empty_file_is_not_taken_for_an_unset_secret(environ, tmp_path):
    (tmp_path / "key").write_text("\n")
    environ["SECRET_KEY_FILE"] = str(tmp_path / "key")
    with pytest.raises(ImproperlyConfigured, match="SECRET_KEY_FILE is empty"):
        env.text("SECRET_KEY")


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("WEBHOOKS_ALLOWED_NETWORK", "WEBHOOKS_ALLOWED_NETWORKS?"),
        ("WEBHOOKS_ENCRYPTION_KEY_FILE", "WEBHOOKS_ENCRYPTION_KEYS?"),
        ("WEBHOOKS_DATABASE_URL", "mean DATABASE_URL?"),
        ("webhooks_brand", "WEBHOOKS_BRAND?"),
        ("WEBHOOK_PUBLIC_URL", "WEBHOOKS_PUBLIC_URL?"),
        ("DJANGO_ALLOWED_HOSTS", "mean ALLOWED_HOSTS?"),
        ("EMAIL_HOST", "EMAIL_URL?"),
        ("WEBHOOKS_ZZZ", "lists the settings."),
    ],
)
def test_a_variable_that_nothing_reads_is_reported(environ, name, advice):
    environ[name] = "hunter22"
    [warning] = check_environment()
    assert warning.msg.startswith(f"{name} is not a setting")
    assert warning.msg.endswith(advice)


def test_the_variables_of_kubernetes_and_of_other_programs_are_not(environ):
    names = "WEBHOOKS_PORT WEBHOOKS_SERVICE_HOST WEBHOOKS_WEB_PORT_80_TCP_ADDR WEBHOOK_SECRET"
    environ.update(dict.fromkeys([*names.split(), "DJANGO_SETTINGS_MODULE", "DEBUG_FILE"], "x"))
    assert (check_environment(), env.flag("DEBUG")) == ([], False)
