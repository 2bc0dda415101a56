"""The page in headless Chromium. Every test also fails on a console message or a request."""

import shutil

import pytest

from matchaudit.cli import run
from matchaudit.workloads.catalogue import workload
from tests.audit.report.cases import AWKWARD, as_printed, hub, recorded, typed, write

sync_api = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")

QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]

VERTICES = """() => Object.fromEntries([...document.querySelectorAll(".vertex")].map((vertex) => {
    const box = vertex.querySelector(".body").getBoundingClientRect();
    const y = box.y + box.height / 2;
    const row = [...document.querySelectorAll("#rows div")].find((row) => {
        return y < row.getBoundingClientRect().bottom;
    });
    const { left, right } = box;
    return [vertex.dataset.name, { x: (left + right) / 2, y, left, right, row: row.textContent }];
}))"""


@pytest.fixture(scope="module")
def tab():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        pytest.skip("chromium is not on PATH")
    with sync_api.sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=QUIET)
        yield browser.new_page(offline=True)
        browser.close()


@pytest.fixture
def show(tab, tmp_path):
    """Opens the page of a trace."""
    path, heard = tmp_path / "page.html", []
    listeners = {
        "console": lambda message: heard.append(message.text),
        "pageerror": lambda error: heard.append(str(error)),
        "request": lambda request: heard.append(request.url),
    }

    def show(trace, width=1200, scheme="light", motion="reduce"):
        write(trace, path)
        tab.set_viewport_size({"width": width, "height": 800})
        tab.emulate_media(color_scheme=scheme, reduced_motion=motion)
        tab.goto(path.as_uri())
        return tab

    for event, listener in listeners.items():
        tab.on(event, listener)
    yield show
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert heard == [path.as_uri()]


def texts(tab, selector):
    return tab.locator(selector).all_text_contents()


def position(tab):
    return (*texts(tab, "#updates [aria-current]"), *texts(tab, "#steps [aria-current] .entry"))


def edge(tab, tail, head, part):
    return tab.locator(f'.edge[data-tail="{tail}"][data-head="{head}"] .{part}')


def style(locator, name):
    return locator.evaluate("(element, name) => getComputedStyle(element)[name]", name)


def test_the_failure_is_drawn_by_level_with_arrows_and_offenders(show):
    tab = show(as_printed())
    vertices = tab.evaluate(VERTICES)
    assert [vertices[v]["row"] for v in "0123"] == ["level 1", "level -1", "level 1", "level 1"]
    assert sorted(texts(tab, ".vertex.offender .name")) == ["1", "3"]
    bold, thin = (style(edge(tab, 3, v, "shaft"), "strokeWidth") for v in (1, 4))
    assert float(bold[:-2]) > 2 * float(thin[:-2])
    for tail, head in (3, 1), (0, 2), (0, 5):
        box = edge(tab, tail, head, "head").bounding_box()
        at = vertices[str(head)]
        assert abs(box["x"] - at["x"]) < 40 and abs(box["y"] - at["y"]) < 40
    assert texts(tab, "tr.broken th") == ["invariant-2/matched-level", "procedure/vertex"]
    assert texts(tab, '[id="rule-invariant-1/direction"] td')[1:] == ["held", "8"]
    assert "Never reached" in texts(tab, "#notes")[0]
    assert tab.locator("figure :is(.plot, .bars)").count() == 4


def test_keys_and_buttons_step_through_events_and_earlier_updates(show):
    tab = show(as_printed())
    for key, expected in [
        ("ArrowRight", ("9", "after")),
        ("ArrowLeft", ("9", "return")),
        ("ArrowDown", ("9", "return")),
        ("Shift+ArrowLeft", ("8", "after")),
        ("ArrowRight", ("9", "delete 0-1")),
        ("ArrowRight", ("9", "unmatch 0-1")),
    ]:
        tab.keyboard.press(key)
        assert position(tab) == expected
    assert not texts(tab, ".vertex.offender")
    assert tab.evaluate(VERTICES)["1"]["row"] == "level 0"
    for button, expected in [
        ("#previous-step", ("9", "delete 0-1")),
        ("#previous-update", ("8", "after")),
        ("#next-update", ("9", "after")),
        ("#updates button >> nth=0", ("1", "after")),
        ("#steps button >> nth=0", ("1", "before")),
        ("#next-step", ("1", "insert 0-1")),
        ("#findings button >> nth=0", ("9", "deterministic-settle(1)")),
        ("#steps .change", ("9", "delete 0-1")),
    ]:
        tab.click(button)
        assert position(tab) == expected
    tab.keyboard.press("ArrowUp")
    tab.keyboard.press("ArrowUp")
    assert position(tab)[0] == "8" and position(tab)[1] != "after"


def test_a_vertex_glides_to_its_new_row(show):
    tab = show(as_printed(), motion="no-preference")
    vertex = tab.locator('.vertex[data-name="1"]')
    low = vertex.get_attribute("transform")
    for _ in range(3):
        tab.keyboard.press("ArrowLeft")
    sync_api.expect(vertex).not_to_have_attribute("transform", low)
    tab.keyboard.press("ArrowRight")
    sync_api.expect(vertex).to_have_attribute("transform", low)


def test_labels_and_file_names_stay_text(show):
    source = "</title><img src=x>\x07.jsonl"
    tab = show(as_printed(AWKWARD, source))
    tab.click("#previous-update")
    assert tab.evaluate("window.ran") is None
    assert (tab.locator("img").count(), tab.locator("script").count()) == (0, 2)
    assert texts(tab, "#source") == ["</title><img src=x>\\x07.jsonl"]
    assert "<img src=x>" in tab.title()
    assert AWKWARD[1] in texts(tab, "#findings")[0]
    assert {*AWKWARD[:3], AWKWARD[4]} < tab.evaluate(VERTICES).keys()
    assert not set(tab.inner_text("body")) & set("\x1b\x00\u2028\u202e")


def test_detail_matching_has_no_levels_or_arrows(show):
    tab = show(typed(4, "matching", ("insert", 0, 1, [], [[0, 1]]), ("insert", 2, 3)))
    assert [v["row"] for v in tab.evaluate(VERTICES).values()] == 2 * ["matched"] + 2 * ["free"]
    assert tab.locator('.head[d=""]').count() == tab.locator(".edge").count() == 2
    assert tab.locator('.edge.offender[data-tail="2"][data-head="3"]').count() == 1
    assert len(texts(tab, "figcaption.absent")) == 2


def test_a_hub_says_what_is_left_out(show):
    tab = show(hub(2000, flips=1500))
    assert texts(tab, '.vertex[data-name="0"] .hidden') == ["+1,988"]
    assert "12 of the graph's 2,000 edges" in texts(tab, "#left-out")[0]
    tab.click("#steps .gap")
    assert "not listed" in texts(tab, "#says")[0]


def test_a_bill_stays_aligned_and_a_phone_needs_no_sideways_scroll(show):
    tab = show(recorded(workload("hub", 200, 400), "scan-all-neighbours"), 375, "dark")
    bill = tab.locator("#findings pre").first
    lines = bill.text_content().split("\n")
    assert len(lines) > 4 and len(set(map(len, lines))) == 1
    assert bill.evaluate("bill => bill.scrollWidth <= bill.clientWidth")
    assert tab.evaluate("document.documentElement.scrollWidth") == 375
    assert 0 < tab.evaluate(VERTICES)["0"]["x"] < 375
    assert tab.is_visible("#wide")
    assert style(tab.locator("body"), "backgroundColor") == "rgb(17, 21, 27)"
    tab.set_viewport_size({"width": 1200, "height": 800})
    sync_api.expect(tab.locator("#wide")).to_be_hidden()


def test_no_step_of_a_busy_trace_overlaps_vertices_or_loses_an_edge(show):
    tab = show(recorded(workload("skewed-churn", 300, 5000), "rise-flips-one-list"))
    faults = tab.evaluate(f"""() => {{
        const faults = [], back = document.getElementById("previous-step");
        for (let steps = 0; back.ariaDisabled === "false"; steps++, back.click()) {{
            const all = Object.values(({VERTICES})());
            const meet = (a, b) => a !== b && a.y === b.y && a.left < b.right && b.left < a.right;
            if (all.some((a) => all.some((b) => meet(a, b)))) faults.push(steps);
            if (document.getElementById("picture").innerHTML.includes("NaN")) faults.push(steps);
        }}
        return faults;
    }}""")
    assert faults == []
    assert position(tab) == (texts(tab, "#updates button")[0], "before")


def test_the_page_of_verify(tab, tmp_path):
    path, heard = tmp_path / "verify.html", []
    tab.on("console", listener := lambda message: heard.append(message.text))
    flags = "--out", tmp_path, "--html", path, "--python", "examples.buggy:Matcher"
    assert run(["verify", *map(str, flags)]) == 1
    tab.set_viewport_size({"width": 400, "height": 800})
    tab.goto(path.as_uri())
    tab.remove_listener("console", listener)
    assert tab.locator("#questions .status").all_inner_texts() == ["fail", *["not checked"] * 5]
    assert "insert 2-1" in tab.inner_text("#log") and "--updates" in tab.inner_text("#log")
    assert tab.evaluate("document.documentElement.scrollWidth") <= 400 and not heard
