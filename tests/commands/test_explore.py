"""The page of `emo explore`, in a real browser."""

import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

import emo_runner as emo
from support import rows_of

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
TEXT = "</script><img src=x onerror=window.hit=1><b>%{x}</b>"


@pytest.fixture(scope="module")
def browser():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if not path:
        (pytest.fail if os.environ.get("EMO_NEEDS_BROWSER") else pytest.skip)("needs chromium")
    with sync_playwright() as playwright:
        started = playwright.chromium.launch(executable_path=path, args=QUIET)
        yield started
        started.close()


@pytest.fixture
def opened(browser, cli, tmp_path):
    """Runs a problem and opens its page, which may raise no error and ask for no other file."""
    page, faults = browser.new_page(viewport={"width": 1300, "height": 1500}), []
    page.on("pageerror", lambda error: faults.append(error))
    page.on(
        "request", lambda request: request.url.endswith("explore.html") or faults.append(request)
    )

    def open_page(problem, **keys):
        emo.run(
            {"evaluations": 3000, "problems": problem, "solvers": "nsga2"} | keys, tmp_path / "out"
        )
        page.goto((tmp_path / cli("explore", "out").stdout.strip()).as_uri())
        page.wait_for_selector("body[data-ready]", timeout=120_000)
        return page

    yield open_page
    page.close()
    assert not faults


def downloaded(page):
    with page.expect_download() as download:
        page.click("#download")
    return rows_of(download.value.path().read_text("utf-8"))


def drag(page, box, start, stop):
    """Between two places, given as shares of a box."""
    places = [(box["x"] + box["width"] * x, box["y"] + box["height"] * y) for x, y in (start, stop)]
    page.mouse.move(*places[0])
    page.mouse.down()
    page.mouse.move(*places[1], steps=4)
    page.mouse.up()


def numbers(rows, name):
    return [float(row[name]) for row in rows]


LINE = {
    "label": "line",
    "variables": {"x": [0, 1], "rate": {"real": [1e-4, 1], "log": True}},
    "define": {"load": "3 * x"},
    "minimize": {"cost": "100 * x", "sag": "(1 - x)**2"},
    "outputs": "load",
}


def test_brushing_clicking_sorting_and_downloading(opened, cli):
    page, best = opened(LINE), rows_of(cli("export", "out", "--best").stdout)
    picks = emo.pick(page.url.removeprefix("file://").removesuffix("explore.html"))
    expect(page.locator("#picks li")).to_have_text(
        [f"{i}{row['why']}" for i, row in enumerate(picks, 1)]
    )
    assert sorted(numbers(downloaded(page), "rate")) == sorted(numbers(best, "rate"))
    assert list(downloaded(page)[0]) == list(best[0])

    drag(
        page,
        page.locator("#parallel .y-axis .background").first.bounding_box(),
        (0.5, 0.2),
        (0.5, 0.5),
    )
    expect(page.locator("#filters button")).to_have_count(1)
    costs = sorted(numbers(downloaded(page), "cost"))
    assert (costs[0], costs[-1]) == pytest.approx((50, 82), abs=4)
    assert costs == sorted(each for each in numbers(best, "cost") if costs[0] <= each <= costs[-1])
    expect(page.locator("#count")).to_have_text(f"{len(costs)} of {len(best)} designs")
    expect(page.locator("#scatter .trace").nth(1).locator(".point")).to_have_count(len(costs))

    for _ in range(2):
        page.click("th:has-text('cost')")
    assert numbers(downloaded(page), "cost") == costs[::-1]
    page.locator("tbody tr").first.click()
    assert float(page.locator("#chosen dd").first.inner_text()) == pytest.approx(
        costs[-1], rel=1e-4
    )

    page.click("#clear")
    expect(page.locator("#count")).to_have_text(f"{len(best)} designs")
    page.select_option("#across", label="load")
    expect(page.locator("#scatter .xtitle")).to_have_text("load")
    drag(page, page.locator("#scatter .nsewdrag").bounding_box(), (0.01, 0.01), (0.5, 0.99))
    expect(page.locator("#filters button")).to_have_count(2)
    assert max(numbers(downloaded(page), "load")) == pytest.approx(1.5, abs=0.1)
    page.wait_for_function("parallel.plot.data[0].dimensions.at(-1).constraintrange")

    mark = page.locator("#scatter .trace").last.locator(".point").nth(1).bounding_box()
    page.mouse.click(mark["x"] + mark["width"] / 2, mark["y"] + mark["height"] / 2)
    expect(page.locator("#picks .chosen")).to_have_text("2least cost")


def test_a_log_axis_is_brushed_as_finely_as_any(opened):
    page = opened(LINE)
    box = page.locator("#parallel .y-axis .background").nth(3).bounding_box()
    drag(page, box, (0.5, 0.4), (0.5, 0.45))
    expect(page.locator("#filters button")).to_contain_text("rate")
    low, high = page.evaluate("[...state.filters.values()][0][0]")
    assert high - low == pytest.approx(0.2, abs=0.07)


def test_users_text_stays_text(opened, cli):
    variables = {"x": [0, 1], TEXT: {"choice": [TEXT, '=1+1,"a"', "<i>i</i>"]}}
    page = opened(
        {"label": TEXT, "variables": variables, "minimize": {"<b>a</b>": "x", "$b$ & c": "1 - x"}}
    )
    expect(page.locator("h1")).to_have_text(TEXT)
    expect(page.locator("#scatter .xtitle")).to_have_text("<b>a</b> (min)")
    expect(page.locator("#parallel .axis-title").nth(1)).to_have_text("$b$ & c (min)")
    expect(page.locator("#parallel .tick", has_text="<i>i</i>")).to_have_count(1)
    assert page.evaluate("window.hit ?? document.querySelectorAll('img, b, i').length") == 0
    best = rows_of(cli("export", "out", "--best").stdout)
    assert sorted(row[TEXT] for row in downloaded(page)) == sorted(row[TEXT] for row in best)


def test_a_large_set_is_thinned_and_says_so(opened):
    page = opened(
        LINE, evaluations=25_000, solvers={"name": "nsga2", "archive": True}, population=25_000
    )
    expect(page.locator("#notes")).to_contain_text("a sample of 20,000 of the 25,000")
    assert page.locator("tbody tr").count() < 100
    assert len(downloaded(page)) == 20_000
    page.set_viewport_size({"width": 390, "height": 800})
    page.wait_for_function("document.documentElement.scrollWidth <= 390")
