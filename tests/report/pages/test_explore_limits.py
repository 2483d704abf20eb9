"""Narrowing and choosing in explore.html: by keyboard, mouse and finger; and the address."""

import struct

import pytest
from playwright.sync_api import expect

import emo_runner as emo
from browsing import (
    at,
    chips,
    downloaded,
    drag,
    fits_its_window,
    label,
    middle,
    numbers,
    saved,
    shown_design,
    swipe,
    type_limit,
    visit,
)
from support import rows_of

LIFE = "life \u2265 10"


@pytest.fixture
def best(cli, starter):
    return rows_of(cli("export", starter.parent, "--best").stdout)


def designs(rows):
    return sorted((float(row["width"]), int(row["ribs"]), row["alloy"]) for row in rows)


def long_lived(rows):
    return [row for row in rows if float(row["life"]) >= 10]


def tab_to(page, locator):
    for _ in range(60):
        if locator.evaluate("(wanted) => wanted === document.activeElement"):
            return
        page.keyboard.press("Tab")
    pytest.fail("the Tab key does not reach it")


def test_limits_and_rows_by_keyboard_alone(page, starter, best):
    keys = visit(page, starter).keyboard
    tab_to(page, page.get_by_label("life at least"))
    keys.type("10\n")
    tab_to(page, page.get_by_label("aluminium"))
    keys.press("Space")
    assert chips(page) == [LIFE, "alloy: steel"]
    wanted = [row for row in long_lived(best) if row["alloy"] == "steel"]
    expect(page.locator("#count")).to_have_text(f"{len(wanted)} of {len(best)} designs")

    tab_to(page, page.locator("#rows th button", has_text="mass"))
    keys.press("Enter")
    keys.press("Enter")
    masses = sorted(numbers(wanted, "mass"), reverse=True)
    assert len(masses) > 22
    tab_to(page, page.locator("#rows td button[tabindex='0']"))
    moves = [(["Home", "ArrowDown"], 1), (["PageDown"], 21), (["ArrowUp"] * 2, 19), (["End"], -1)]
    for presses, place in moves:
        for key in [*presses, "Enter"]:
            keys.press(key)
        assert float(shown_design(page)["mass"][0]) == pytest.approx(masses[place], rel=1e-4)
    passing = downloaded(page)
    assert designs(passing) == designs(wanted) and numbers(passing, "mass") == masses
    assert list(passing[0]) == list(best[0])


def test_a_typed_limit_is_exact_or_refused(page, cli, write, tmp_path):
    write("t.csv", f"a,b,c\n{0.1 + 0.2},4,x\n0.3000001,3,\n0.7,2,y\n1200,1,z\n")
    visit(page, tmp_path / cli("explore", "t.csv", "--minimize", "a,b").stdout.strip())
    type_limit(page, "a at most", " 3e-1")
    assert numbers(downloaded(page), "b") == [4]
    for text in ("1,200", "ten", "0x10", "1e999", "5"):
        type_limit(page, "a at least", text)
        expect(page.get_by_role("alert").first).to_contain_text("Not applied")
        assert chips(page) == ["a \u2264 0.3"]
    page.click("#chips button")
    expect(page.get_by_label("a at least")).to_have_value("")
    page.get_by_label("x", exact=True).uncheck()
    assert sorted(numbers(downloaded(page), "b")) == [1, 2, 3]
    type_limit(page, "b at least", "9")
    expect(page.locator("#page-rows")).to_have_text("No design passes the limits.")


@pytest.mark.parametrize("off", [-3, 3])
def test_a_drag_from_a_tick_starts_at_its_value(page, starter, best, off):
    x, y = middle(label(visit(page, starter), 2, "10"))
    drag(page, (x, y + off), (x, y - 200))
    assert chips(page) == [LIFE]
    expect(page.get_by_label("life at least")).to_have_value("10")
    assert designs(downloaded(page)) == designs(long_lived(best))


def test_a_box_passes_just_what_its_limits_say(page, starter, best):
    visit(page, starter)
    drag(page, at(page, 11.3, 7.5), at(page, 20, 17.5))
    ends = {
        name: [
            float(page.get_by_label(f"{name} at {end}").input_value()) for end in ("least", "most")
        ]
        for name in ("cost", "mass")
    }
    assert ends["cost"] == [pytest.approx(11.3, abs=0.11), 20]
    assert ends["mass"] == pytest.approx([7.5, 17.5], abs=0.51)
    inside = [
        row
        for row in best
        if all(low <= round(float(row[name]), 12) <= high for name, (low, high) in ends.items())
    ]
    assert designs(downloaded(page)) == designs(inside)
    assert page.locator("#scatter .passing").evaluate_all(
        "(paths) => paths.map((path) => path.getAttribute('d')).join('').split('M').length - 1"
    ) == len(inside)


def test_a_box_on_a_column_against_itself_takes_only_what_it_holds(page, starter):
    visit(page, starter).select_option("#up", "cost")
    drag(page, at(page, 10, 20), at(page, 12, 22))
    assert not chips(page)
    expect(page.locator("#message")).to_contain_text("No design that passes lies there")
    drag(page, at(page, 10, 15), at(page, 20, 22))
    assert chips(page) == ["cost: 15 to 20"]


def test_a_finger_limits_an_axis_without_scrolling(phone, starter, best):
    visit(phone, starter)
    assert fits_its_window(phone)
    phone.locator("#lines").evaluate("(lines) => lines.scrollIntoView({block: 'center'})")
    x, y = middle(label(phone, 2, "10"))
    scrolled = phone.evaluate("document.querySelector('#lines').getBoundingClientRect().top")
    swipe(phone, (x + 8, y + 8), (x + 12, y - 170))
    expect(phone.locator("#chips button")).to_have_text([LIFE])
    top = phone.evaluate("document.querySelector('#lines').getBoundingClientRect().top")
    assert top == pytest.approx(scrolled, abs=1)
    assert designs(downloaded(phone)) == designs(long_lived(best))


def test_a_finger_scrolls_over_the_scatter_plot_and_taps_a_design(phone, starter):
    visit(phone, starter).locator("#scatter").scroll_into_view_if_needed()
    assert "Tap a design" in phone.inner_text("#trade-off h2")
    phone.touchscreen.tap(*middle(phone.locator("#scatter .pick", has_text="2")))
    expect(phone.locator("#chosen-name")).to_have_text("Pick 2")
    (x, y), scrolled = middle(phone.locator("#scatter")), phone.evaluate("scrollY")
    swipe(phone, (x - 60, y), (x + 60, y + 6))
    swipe(phone, (x, y + 80), (x + 30, y - 80))
    phone.wait_for_function(f"() => scrollY > {scrolled + 50}")
    assert chips(phone) == []
    expect(phone.locator("#chosen-name")).to_have_text("Pick 2")


def test_picks_are_explained_and_marked_when_excluded(page, starter):
    picks, items = emo.pick(starter.parent), visit(page, starter).locator("#picks li")
    expect(items.locator("strong")).to_have_text([row["why"] for row in picks])
    meanings = items.locator("strong + small").all_text_contents()
    assert all(len(each.split()) > 5 for each in meanings) and len(set(meanings)) == len(picks)
    type_limit(page, "life at least", "10")
    marked = [f"Excluded by {LIFE}" in text for text in items.all_inner_texts()]
    assert marked == [row["life"] < 10 for row in picks] and len(set(marked)) == 2

    number = marked.index(True) + 1
    page.mouse.click(*middle(page.locator("#scatter .pick", has_text=str(number))))
    expect(page.locator("#chosen-name")).to_have_text("Pick 1")
    items.nth(number - 1).click()
    expect(page.locator("#excluded")).to_have_text(f"Pick {number} is excluded by {LIFE}.")


def test_any_two_designs_can_be_compared(page, starter):
    rows = downloaded(visit(page, starter))
    first, second = rows[7], max(rows[8:], key=lambda row: float(row["mass"]))
    page.locator("#rows tbody tr").nth(7).click()
    page.click("#compare")
    expect(page.locator("#choose-another")).to_be_visible()
    page.locator("#scatter").scroll_into_view_if_needed()
    page.mouse.click(*at(page, float(second["cost"]), float(second["mass"])))
    shown = shown_design(page)
    assert float(shown["mass"][0]) == pytest.approx(float(first["mass"]), rel=1e-4)
    assert float(shown["mass"][1]) == pytest.approx(float(second["mass"]), rel=0.03)
    for name, verdict in (("mass", "worse"), ("life", "better")):
        before, after, change = shown[name]
        assert float(change.split()[0]) == pytest.approx(float(after) - float(before), rel=0.01)
        assert change.endswith(verdict)
    page.click("#compare")
    assert len(shown_design(page)["mass"]) == 1


def test_back_undoes_a_step_and_menus_agree_with_the_plot(page, starter):
    visit(page, starter).select_option("#across", "life")
    type_limit(page, "ribs at least", "2")
    page.select_option("#across", "width")
    page.go_back()
    expect(page.locator(".x-title")).to_contain_text("life")
    page.go_back()
    expect(page.locator("#chips button")).to_have_count(0)
    expect(page.get_by_label("ribs at least")).to_have_value("")

    page.goto("about:blank")
    page.go_back()
    expect(page.locator("#across")).to_have_value("life")
    expect(page.locator(".x-title")).to_contain_text("life")
    drag(page, at(page, 10, 5), at(page, 14, 20))
    assert chips(page) == ["life: 10 to 14", "mass: 5 to 20"]


def test_a_view_can_be_sent_on(page, starter, tmp_path):
    def view():
        fields = page.evaluate(
            "[...document.querySelectorAll('select, #limits input, #zoomed')].map((each) => [each.value, each.checked])"
        )
        parts = ("#chips", "#scatter", "#handles", "#chosen", "#rows")
        return fields, [page.locator(part).text_content() for part in parts]

    visit(page, starter).select_option("#up", "life")
    page.select_option("#colour", "none")
    type_limit(page, "cost at most", "20.5")
    page.locator("#limits").get_by_label("steel").uncheck()
    page.check("#zoomed")
    page.click("#more-axes summary")
    page.locator("#more-axes").get_by_label("width").uncheck()
    page.click("#rows th:has-text('life')")
    page.click("#compare")
    page.locator("#rows tbody tr").nth(3).click()
    made, address = view(), page.url[page.url.index("#") :]
    copy = saved(page, "#save-view").rename(tmp_path / "sent.html")
    for path, ending in ((starter, address), (copy, "")):
        visit(page, path, ending)
        assert view() == made
    page.click("#clear")
    page.reload()
    assert chips(page) == []


@pytest.mark.parametrize(
    "rest",
    ["across=gone", "min.gone=1", "max.cost=x", "min.alloy=1", "design=9&of=other", "sort=%"],
)
def test_an_address_that_does_not_fit_says_so(page, starter, rest):
    visit(page, starter, f"#min.life=10&{rest}")
    expect(page.locator("#message")).to_contain_text("does not fit")
    assert chips(page) == [LIFE] and page.inner_text("#chosen-name") == "Pick 1"


def test_the_plot_can_be_saved_as_a_picture(page, starter):
    picture = saved(visit(page, starter), "#save-picture").read_bytes()
    width, _ = struct.unpack(">II", picture[16:24])
    assert picture.startswith(b"\x89PNG") and len(picture) > 50_000
    assert width == 3 * page.locator("#scatter").bounding_box()["width"]
