"""The viewer in a real Chromium, against a real server on loopback."""

import http.client
import re
from urllib.parse import urlsplit

import pandas as pd
import psutil
import pytest
from playwright.sync_api import expect

import runs
from runs.benchmarks.browser import LAPTOP, chromium, find_chromium, viewer

pytestmark = pytest.mark.skipif(find_chromium() is None, reason="there is no Chromium on the path")

PATIENCE_MS = 120_000
expect.set_options(timeout=PATIENCE_MS)

# A bundled scenario of each model, its key for the run's length, and a parameter with a good value.
CASES = {
    "tsetse": ("tsetse-isolated", "days", "pupal_loss", "0.2"),
    "aedes": ("aedes-sterile-males", "days", "mating_competitiveness", "0.3"),
    "anopheles": ("anopheles-village", "days", "human_blood_share", "0.8"),
    "resistance": ("resistance-refuge", "cycles", "animal_share", "0.2"),
    "triatoma": ("triatoma-yearly-spray", "days", "initial_adults_per_house", "3.5"),
}


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    log = tmp_path_factory.mktemp("viewer") / "server.log"
    with viewer(log, "tsetse-isolated", "--set", "replicates=3", "--set", "days=60") as (address, process):
        yield address, process, log


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def open_tab(server, browser):
    """Opens tabs of one browser, and afterwards checks for errors and for requests to anywhere else."""
    address, _, log = server
    context, faults = browser.new_context(viewport=LAPTOP), []
    context.set_default_timeout(PATIENCE_MS)
    context.route(
        lambda url: not url.startswith(address), lambda route: (faults.append(route.request.url), route.abort())
    )
    context.on("console", lambda message: message.type == "error" and faults.append(message.text))
    context.on("weberror", lambda error: faults.append(error.error))

    def new():
        page = context.new_page()
        page.goto(address)
        expect(page.locator(".when")).to_have_text("day 0")
        return page

    yield new
    context.close()
    assert faults == []
    assert log.read_text().splitlines()[1:] == []


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def changing_the_form(page, action):
    version = int(page.locator(".panel").get_attribute("data-version"))
    action()
    expect(page.locator(".panel")).to_have_attribute("data-version", str(version + 1))


def edit(page, tab, key, text):
    page.get_by_role("tab", name=tab).click()
    field = page.locator(f'[name="{key}"]')
    field.fill(text)
    changing_the_form(page, lambda: field.press("Enter"))
    return field


def download(page, label, folder):
    with page.expect_download() as started:
        press(page, label)
    started.value.save_as(path := folder / started.value.suggested_filename)
    return path


def expect_step(page, number):
    expect(page.locator(".clock")).to_have_text(re.compile(rf"\b(day|cycle) {number} of"))


@pytest.mark.parametrize("model", CASES)
def test_load_step_play_edit_reset_and_download(open_tab, tmp_path, model):
    name, length, parameter, value = CASES[model]
    page = open_tab()
    if name != "tsetse-isolated":
        changing_the_form(page, lambda: page.get_by_label("Scenario", exact=True).select_option(name))
    pictures = [page.get_by_alt_text(text, exact=True) for text in ("Map", "Curves")]
    for picture in pictures:
        expect(picture).to_be_in_viewport(ratio=1)
    before = pictures[1].get_attribute("src")
    press(page, "Step")
    expect_step(page, 1)
    press(page, "Play")
    expect_step(page, r"\d\d+")
    press(page, "Pause")
    expect(page.get_by_role("button", name="Play")).to_be_visible()
    assert pictures[1].get_attribute("src") != before

    edit(page, "Place and time", length, "40")
    field = edit(page, "Parameters", f"parameters.{parameter}", "-5")
    expect(page.locator(".control", has=field).get_by_role("alert")).to_contain_text("must be")
    edit(page, "Parameters", f"parameters.{parameter}", value)
    expect(page.get_by_role("alert")).to_have_count(0)
    press(page, "Step")
    expect_step(page, 1)
    press(page, "Reset")
    expect_step(page, 0)
    expect(field).to_have_value(value)

    press(page, "Run to end")
    expect_step(page, 40)
    scenario, table, report = (download(page, label, tmp_path) for label in ("Scenario", "Results", "Report"))
    assert runs.load_scenario(scenario).value(f"parameters.{parameter}") == float(value)
    rerun = runs.run(scenario, replicates=1, out=tmp_path / "again")
    pd.testing.assert_frame_equal(pd.read_csv(table), pd.read_csv(rerun.folder / "agents.csv"))
    assert "<h2>Over time</h2>" in report.read_text("utf-8")


def test_plan_picking_following_and_replicates(open_tab):
    page = open_tab()
    changing_the_form(page, lambda: page.get_by_label("Add an intervention").select_option("sterile_males"))
    edit(page, "Plan", "interventions.1.name", "<img src=x onerror=alert(1)>")
    expect(page.locator("summary").nth(1)).to_contain_text("<img src=x")
    changing_the_form(page, page.get_by_role("button", name="Remove").first.click)
    expect(page.locator("summary")).to_have_count(1)

    edit(page, "Place and time", "replicates", "2")
    changing_the_form(page, lambda: page.locator('[name="space.kind"]').select_option("chain"))
    edit(page, "Place and time", "space.width_m", "10")
    page.get_by_alt_text("Map", exact=True).click()
    expect(page.locator(".cell")).to_contain_text(re.compile(r"Cell \d+, 1 ha\s*Adult females 50"))
    press(page, "Follow an insect")
    expect(page.locator(".insect")).to_contain_text("Following a female")
    press(page, "Run 2 replicates")
    expect(page.locator(".badge")).to_have_text("undecided")


def test_two_tabs_do_not_share_a_model(open_tab):
    first, second = open_tab(), open_tab()
    edit(first, "Plan", "interventions.0.daily_kill", "0.5")
    for day in (1, 2, 3):
        press(first, "Step")
        expect_step(first, day)
    press(second, "Step")
    expect_step(second, 1)
    expect(second.locator('[name="interventions.0.daily_kill"]')).to_have_value("0.04")


def test_it_listens_on_loopback_and_turns_away_other_sites(server):
    address, process, _ = server
    sockets = psutil.Process(process).net_connections()
    assert {end.ip for socket in sockets for end in (socket.laddr, socket.raddr) if end} == {"127.0.0.1"}
    for headers, status in (({}, 200), ({"Origin": "http://site.invalid"}, 403), ({"Host": "site.invalid"}, 403)):
        connection = http.client.HTTPConnection(urlsplit(address).netloc, timeout=60)
        connection.request("GET", "/readyz", headers=headers)
        assert connection.getresponse().status == status
        connection.close()
