import pytest
from django.core.exceptions import ImproperlyConfigured

from webhooks_project.config import embedded, environment
from webhooks_project.config.checks import check_environment
from webhooks_project.config.environment import env


@pytest.fixture
def load(environ, tmp_path):
    def load(content):
        (tmp_path / ".env").write_text(content)
        environment.load(tmp_path / ".env")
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
        ("A=%41\u2028+\x0cé", "%41\u2028+\x0cé"),
        ("A='\"a\"'", "a"),
        ("A='\"a\nb\"'", '"a\nb"'),
        ("A=1\nB=${A}\nA=2${B}", "21"),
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


@pytest.mark.parametrize("value", ["$DEBUG", "$$", "\\$a", "a\\\\$b\\"])
def test_a_dollar_sign_is_part_of_a_value(environ, value):
    environ.update(DEBUG="true", SECRET_KEY=value, WEBHOOKS_ENCRYPTION_KEYS=f"{value},old")
    assert (env.str("SECRET_KEY"), env.list("WEBHOOKS_ENCRYPTION_KEYS")) == (value, [value, "old"])


@pytest.mark.parametrize(
    ("cast", "value"), [(bool, "y"), (bool, "2"), (float, "1,000"), (float, "60/s"), (int, "1.5")]
)
def test_a_value_that_the_library_would_guess_at_is_refused(environ, cast, value):
    environ["A"] = value
    with pytest.raises(ImproperlyConfigured, match=f"A is '{value}': use"):
        env("A", cast)


def test_a_number_may_have_an_exponent(environ):
    environ["A"] = "1e3"
    assert env.float("A") == 1000


def test_a_blank_variable_is_unset(environ, load):
    environ.update(A=" ", B=" ")
    assert ("A" in env, env.str("A"), env.list("A"), env.int("A", default=3)) == (False, "", [], 3)
    assert load("B=from the file")["B"] == "from the file"


def test_quotes_that_docker_left_are_removed_but_not_from_a_key(environ, warnings):
    environ.update(DEBUG='"true"', WEBHOOKS_BRAND="'Acme'", REDIS_URL='""', SECRET_KEY='"key"')
    assert (env.bool("DEBUG"), env.str("WEBHOOKS_BRAND"), env.str("REDIS_URL")) == (
        True,
        "Acme",
        "",
    )
    assert (env.str("SECRET_KEY"), len(warnings)) == ('"key"', 1)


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
    assert env.list("ALLOWED_HOSTS") == ["[::1]", "a"]


def test_a_secret_can_come_from_a_file(environ, warnings, tmp_path):
    (tmp_path / "keys").write_bytes(b"\xef\xbb\xbfnew key\r\nold;key\r\n")
    environ["WEBHOOKS_ENCRYPTION_KEYS_FILE"] = str(tmp_path / "keys")
    assert (env.list("WEBHOOKS_ENCRYPTION_KEYS"), warnings) == (["new key", "old;key"], [])
    environ["WEBHOOKS_ENCRYPTION_KEYS"] = "in use"
    assert env.list("WEBHOOKS_ENCRYPTION_KEYS") == ["in use"]
    assert "both set" in warnings[0]


def test_an_empty_file_is_not_taken_for_an_unset_secret(environ, tmp_path):
    (tmp_path / "key").write_text("\n")
    environ["SECRET_KEY_FILE"] = str(tmp_path / "key")
    with pytest.raises(ImproperlyConfigured, match="SECRET_KEY_FILE is empty"):
        env.str("SECRET_KEY")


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
    assert (check_environment(), env.bool("DEBUG")) == ([], False)
