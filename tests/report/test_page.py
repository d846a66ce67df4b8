"""The page in headless Chromium."""

import shutil

import pytest
from selenium import webdriver
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.by import By

import rpnx
from rpnx import Report, Result, Run
from rpnx.report.page import report_fragment, report_page
from tests.needs import require
from tests.report.drawn import ODD_NAMES, example, odd_model, paper, played, refuted, require_graphviz, ring

DESIGN_BUG = ["enter", "upgrade", "enter"]


@pytest.fixture(scope="module")
def browser():
    require_graphviz()
    chromium, driver = shutil.which("chromium"), shutil.which("chromedriver")
    require(chromium and driver, "Chromium with its driver")
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    for flag in ("headless=new", "no-sandbox", "disable-dev-shm-usage", "force-prefers-reduced-motion"):
        options.add_argument(f"--{flag}")
    options.add_argument("--window-size=1200,900")
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as chrome:
        yield chrome


class Viewer:
    def __init__(self, browser, file):
        self.browser, self.file = browser, file

    def open(self, report, render=lambda report: report_page(report).html):
        self.file.write_text(render(report), encoding="utf-8")
        self.browser.get(self.file.as_uri())

    def press(self, keys):
        ActionChains(self.browser).send_keys(keys).perform()

    def all(self, selector):
        return self.browser.find_elements(By.CSS_SELECTOR, selector)

    def texts(self, selector):
        return [element.get_attribute("textContent") for element in self.all(selector)]

    def marking(self):
        return {
            place.find_element(By.CLASS_NAME, "beside").text: place.find_element(By.CLASS_NAME, "dots")
            .get_attribute("d")
            .count("M")
            for place in self.all(".place")
            if place.is_displayed()
        }

    def spots(self):
        script = "return [...document.querySelectorAll('.outline')].map(e => e.getScreenCTM()).map(m => [m.e, m.f])"
        return self.browser.execute_script(script)


@pytest.fixture
def page(browser, tmp_path):
    yield Viewer(browser, tmp_path / "page.html")
    assert browser.get_log("browser") == []


def test_a_large_rule_step_is_folded_until_it_is_opened(page):
    created = ", ".join(f"new{number}: 0" for number in range(40))
    model = rpnx.loads(f"rpnx: 1\nplaces: {{a: 1}}\nrules: {{grow: {{move: a ->, create: {{{created}}}}}}}")
    page.open(refuted(model, played(model, ["grow"])))
    assert page.texts(".steps summary") == ["adds 40 nodes, moves tokens"]
    assert page.all(".steps li")[1].size["height"] < page.all(".steps")[0].size["height"] / 4
    page.all(".steps summary")[0].click()
    assert sum(node.is_displayed() for node in page.all(".steps ins")) == 40


def test_the_arrow_keys_step_through_a_counterexample(page):
    model = example("lock-upgrade")
    page.open(refuted(model, played(model, DESIGN_BUG)))
    start, spots = {"Idle": 2, "Critical": 0, "OldLock": 1}, page.spots()
    assert page.marking() == start
    page.press(Keys.RIGHT)
    assert page.marking() == {"Idle": 1, "Critical": 1, "OldLock": 0}
    assert page.texts(".transition.fired") == ["enter"]
    page.press(Keys.RIGHT)
    assert page.texts(".place.created") == ["NewLock[1]"]
    assert sorted(page.texts(".transition.matched")) == ["enter", "leave"]
    assert (len(page.all(".arc.deleted")), len(page.all(".arc.created")), page.all("svg .fired")) == (2, 2, [])
    page.press(Keys.RIGHT * 2)
    assert page.marking() == {"Idle": 0, "Critical": 2, "OldLock": 0, "NewLock[1]": 0}
    assert page.texts("output") == ["3 / 3"]
    assert page.spots() == spots
    page.press(Keys.LEFT * 4)
    assert page.marking() == start
    assert page.browser.execute_script("return performance.getEntriesByType('resource')") == []


def test_buttons_slider_and_list_agree(page):
    model = example("workers")
    page.open(refuted(model, played(model, ["hire", "retire", "hire", "start"])))
    page.all("[data-go=next]")[0].click()
    page.all("input")[0].send_keys(Keys.RIGHT)
    assert page.texts("[aria-current] b") == ["apply"]
    assert page.texts("output") == ["2 / 4"]
    assert sorted(page.texts(".place.deleted")) == ["Busy[1]", "Idle[1]"]
    page.all(".steps li")[0].click()
    assert set(page.marking()) == {"Queue", "Done", "Budget"}
    ActionChains(page.browser).click(page.all("input")[0]).perform()
    assert page.texts("output") == ["2 / 4"]
    page.all("[data-go=last]")[0].click()
    assert page.marking()["Busy[1]"] == 1


def test_a_lasso_is_marked_and_goes_round(page):
    model = ring(2)
    page.open(refuted(model, played(model, ["t0", "t1", "t0"], loop=1)))
    assert page.texts(".loop i") == ["2", "3"]
    page.press(Keys.END + Keys.RIGHT)
    assert page.texts("output") == ["↻ 2 / 3"]
    assert "Back to step 2" in page.all(".ending")[0].text


def test_a_deadlock_is_explained(page):
    page.open(rpnx.check(paper("r1"), checkers="builtin"))
    assert "Deadlock" in page.all(".ending")[0].text
    assert page.texts(".ending li")[0].startswith("r1: too few tokens")


def test_the_keys_go_to_the_chosen_trace(page):
    model = example("lock-upgrade")
    page.open(refuted(model, played(model, DESIGN_BUG), played(model, DESIGN_BUG[:2])))
    page.press(Keys.RIGHT)
    page.all("td a")[1].click()
    page.press(Keys.RIGHT * 2)
    assert page.texts("output") == ["1 / 3", "2 / 2"]


def test_a_thousand_steps_on_200_nodes_stay_small_and_usable(page):
    model = ring(100)
    page.open(refuted(model, played(model, [f"t{n % 100}" for n in range(1000)])))
    assert page.file.stat().st_size < 400_000
    page.all(".zoom")[0].click()
    page.press(Keys.END + Keys.LEFT * 3)
    assert page.texts(".transition.fired") == ["t96"]
    for inner, outer in (("[aria-current]", ".steps"), (".transition.fired", ".canvas")):
        box, view = page.all(inner)[0].rect, page.all(outer)[0].rect
        assert view["y"] <= box["y"] <= view["y"] + view["height"] - box["height"]
        assert view["x"] <= box["x"] <= view["x"] + view["width"]


def test_names_stay_text(page):
    model = odd_model()
    page.open(refuted(model, played(model, [transition.name for transition in model.net.transitions])))
    page.press(Keys.END)
    names = [*ODD_NAMES, r"bell\x07\n"]
    assert page.texts(".place .beside") == names
    assert sorted(page.texts(".transition .beside")) == sorted(f"“{name}”" for name in names)
    assert page.texts("h1") == ["</title><b>"]
    assert page.texts(".warnings li") == ["Warning: <b>odd</b>"]
    assert "x" not in page.texts("b")
    assert page.texts(".ending li")[0].startswith("<i>\\G: ")


def test_verdicts_are_shown_by_checker_with_their_reasons(page):
    runs = (Run("spin", "done", holds=True), Run("maude", "timeout", reason="no answer in <5> s"))
    page.open(Report(ring(2), (Result(rpnx.DEADLOCK_FREE, runs),)))
    assert page.texts("th") == ["Property", "Verdict", "spin", "maude"]
    assert page.texts(".run") == ["holds", "unknown"]
    assert page.texts(".reason") == ["no answer in <5> s"]
    page.press(Keys.RIGHT)


def test_a_net_too_large_to_draw_still_has_its_steps(page):
    model = ring(400)
    page.open(refuted(model, played(model, ["t0", "t1"])))
    assert "800 nodes" in page.all(".no-picture")[0].text
    page.press(Keys.RIGHT * 2)
    assert "t1: p1 -> p2" in page.all("[aria-current]")[0].text


def test_dark_mode_swaps_ink_and_paper(page):
    page.open(refuted(ring(2), played(ring(2), [])))
    brightness = {}
    for scheme in ("dark", "light"):
        features = [{"name": "prefers-color-scheme", "value": scheme}]
        page.browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"features": features})
        colours = page.all("body")[0].value_of_css_property, page.all(".beside")[0].value_of_css_property
        brightness[scheme] = [int(c.split(",")[1]) > 128 for c in (colours[0]("background-color"), colours[1]("fill"))]
    assert brightness == {"dark": [False, True], "light": [True, False]}


def test_the_notebooks_frame_can_be_stepped_through(page):
    model = example("lock-upgrade")
    page.open(
        refuted(model, played(model, DESIGN_BUG)), lambda report: "<meta charset=utf-8>" + report_fragment(report)
    )
    page.browser.switch_to.frame(page.all("iframe")[0])
    page.all("[data-go=last]")[0].click()
    assert page.marking()["Critical"] == 2
