"""The tutorial and the page on local development, followed step by step."""

import json
import re

import pytest
from playwright.sync_api import expect

from tests.support import browser, manual
from tests.support.processes import ROOT, free_port
from tests.support.up import Up
from tests.support.waiting import wait_for

pytestmark = pytest.mark.curl


@pytest.fixture
def terminals(own_processes):
    started = []
    yield started
    for terminal in started:
        terminal.kill()


def make_up(command, folder):
    """What the Makefile runs for it, once it has installed."""
    assert command == "make up\n"
    makefile = (ROOT / "Makefile").read_text()
    [options] = re.findall(r"^up:.*\n\texec \S+/tenterhook up (.*) \$\(ARGS\)", makefile, re.M)
    return Up(folder, *options.split())


def listen(command, folder, terminals):
    terminals.append(terminal := manual.start(command, folder / f"listen-{len(terminals)}.log"))
    wait_for(lambda: "Listening" in terminal.output, 60)
    return terminal


def choose(page, label, role="link"):
    assert f"**{label}**" in manual.read("tutorial.md")
    page.get_by_role(role, name=label, exact=True).first.click()


def enter(page, label):
    [value] = re.findall(rf"\*\*{label}\*\*,? enter `(.*?)`", manual.read("tutorial.md"))
    return page.get_by_role("textbox", name=label), value


@pytest.mark.chromium
@pytest.mark.slow
def test_a_customer_adds_an_endpoint_gets_an_event_fails_and_recovers(tmp_path, terminals):
    start, define, register, link, receive, first, accepted, body, second = manual.blocks(
        "tutorial.md"
    )
    with make_up(start, tmp_path) as up, browser.open_page(f"http://127.0.0.1:{up.port}") as page:
        ports = {"8000": up.port, "9000": free_port()}

        def product(example):
            return manual.run(manual.replaced(define, ports) + example, tmp_path)

        product(register)
        page.goto(json.loads(product(link))["url"])
        choose(page, "Add endpoint")
        page.get_by_text("More options").click()
        for field, value in (enter(page, "URL"), enter(page, "Retry schedule")):
            field.fill(manual.replaced(value, ports))
        choose(page, "Save", "button")
        receive = manual.replaced(receive, ports | {"SECRET": browser.copied_secret(page)})
        choose(page, "Done")
        expect(page.get_by_role("link", name="How to verify")).to_be_visible()

        receiver = listen(receive, tmp_path, terminals)
        event = json.loads(product(first))
        manual.assert_like(accepted, event, varying={"id"})
        wait_for(lambda: receiver.output.endswith("\n}\n"))
        arrived = json.loads(receiver.output.partition(f"{event['id']}  signature verified")[2])
        manual.assert_like(body, arrived, varying={"timestamp"})
        assert json.loads(product(first))["id"] == event["id"]

        api = up.api()
        wait_for(lambda: api.all("deliveries?status=succeeded"))
        receiver.kill()
        missed = json.loads(product(second))
        wait_for(lambda: api.all("deliveries?status=failed"))
        choose(page, "Deliveries")
        page.get_by_role("row").filter(has_text="failed").get_by_role("link").first.click()
        expect(page.get_by_text("Attempt 3").first).to_be_visible()
        expect(page.get_by_text("Connection refused").first).to_be_visible()
        choose(page, "Endpoints")
        expect(page.get_by_text("unhealthy", exact=True)).to_be_visible()

        receiver = listen(receive, tmp_path, terminals)
        page.get_by_role("link", name=f"http://127.0.0.1:{ports['9000']}/", exact=True).click()
        choose(page, "Replay")
        choose(page, "Replay", "button")
        wait_for(lambda: api.all("endpoints?health=healthy"))
        assert f"{missed['id']}  signature verified" in receiver.output
        assert event["id"] not in receiver.output

        browser.log_in(page, up.shown("Login").removeprefix("admin / "))
        page.get_by_role("searchbox").last.fill("Globex")
        page.keyboard.press("Enter")
        expect(page.get_by_role("link", name=f"127.0.0.1:{ports['9000']}").first).to_be_visible()


@pytest.mark.slow
def test_a_developer_sees_what_is_sent(tmp_path, terminals):
    start, receive, publish = manual.blocks("how-to/develop-locally.md")
    with make_up(start, tmp_path) as up:
        ports = {"8000": up.port, "9000": free_port()}
        receiver = listen(manual.replaced(receive, ports), tmp_path, terminals)
        manual.run(manual.replaced(publish, ports), tmp_path)
        wait_for(lambda: '"hello": "world"' in receiver.output)
        assert "signature verified" in receiver.output
