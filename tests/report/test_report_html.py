"""The HTML report in headless Chromium, opened from a file with JavaScript off."""

import shutil
from dataclasses import replace

import pytest
from catalogue_facts import weakened
from report_samples import (
    HOSTILE,
    audit_run,
    found,
    held,
    hostile_run,
    run_of,
    scn_run,
    undecided,
    vt_spec,
    with_results,
)

from smtcheck.report import render
from smtcheck.report.text import plain
from smtcheck.results import ClassSize, Result, Witness
from smtcheck.spec.loader import spec_from_text
from smtcheck.spec.model import Erratum

QUIET = "--disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update"
PHONE, DESKTOP = 360, 1100


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if program is None:
        pytest.skip("Chromium is not on PATH")
    with playwright.sync_playwright() as driver:
        chromium = driver.chromium.launch(executable_path=program, args=[*QUIET.split(), "--disable-sync"])
        yield chromium
        chromium.close()


@pytest.fixture
def show(browser, tmp_path):
    context = browser.new_context(java_script_enabled=False, offline=True)
    file, requests = tmp_path / "report.html", []
    context.on("request", lambda request: requests.append(request.url))

    def opened(run, width=DESKTOP):
        file.write_text(render(run, "html"), encoding="utf-8")
        page = context.new_page()
        page.set_viewport_size({"width": width, "height": 740})
        page.goto(file.as_uri())
        return page

    yield opened
    context.close()
    assert set(requests) == {file.as_uri()}


@pytest.mark.parametrize("width", [PHONE, DESKTOP])
def test_a_cell_opens_to_its_evidence_and_closes_again(show, width):
    page = show(scn_run(), width)
    assert page.inner_text("#conclusion").startswith("Theorem 1 stands")
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    cell = page.locator(".matrix details").nth(2)
    assert not cell.locator(".sheet").is_visible()
    cell.locator("summary").click()
    assert cell.locator(".command").inner_text() == "smtcheck verify DIR --claim theorem1 -n 9..64,128,256,1024"
    assert "1024 proved certificate invariant 102,400 1,263,616 4.1 MB" in " ".join(cell.inner_text().split())
    sheet = cell.locator(".sheet").bounding_box()
    assert (sheet["x"], sheet["width"]) == (0, width)
    page.mouse.click(width - (40 if width == PHONE else 110), sheet["y"] - 10)  # on "Close"
    assert not cell.locator(".sheet").is_visible()


def test_counterexamples_are_diagrams_with_u_below(show):
    page = show(audit_run())
    erratum, example = page.locator("article").first, page.locator("article").last
    assert "This is sign.repaired: proved" in erratum.inner_text()
    assert erratum.locator(".difference text:not(.label)").all_text_contents() == ["-1", "0", "1", "1", "0", "-1"]
    words, bars = erratum.locator(".word").last.bounding_box(), erratum.locator(".bar").nth(1).bounding_box()
    assert bars["y"] > words["y"] + words["height"]
    assert example.locator(".mark").all_text_contents() == ["D", "S", "S", "D"]
    links = page.eval_on_selector_all("a", "links => links.map(link => link.getAttribute('href'))")
    assert all(link.startswith("#") and page.locator(link).count() == 1 for link in links)


def test_every_kind_of_cell_differs_without_colour(show):
    extra = [undecided("coverage", 3), undecided("coverage", 6, "", "error"), held("strict", 6)]
    extra += [held("empty", 3, "vacuous"), held("empty", 6, "unchecked")]
    page = show(with_results(audit_run(), *extra))
    words = {"proved", "trivial", "vacuous", "proved~", "proved!", "refuted", "witnessed", "unknown", "error"}
    assert set(page.locator(".matrix summary").all_inner_texts()) == words
    assert len(set(page.eval_on_selector_all(".matrix summary", "cells => cells.map(c => c.dataset.short)"))) == 9
    assert page.get_attribute("#conclusion", "class") == "bad"


def test_print_keeps_a_wide_table_on_the_page(show):
    results = [held("vt", n) if n % 2 else undecided("vt", n) for n in range(3, 65)]
    page = show(run_of(vt_spec("n + 1"), results), width=670)  # A4, less its margins
    page.locator(".matrix summary").first.click()
    page.emulate_media(media="print")
    assert not page.locator(".sheet").first.is_visible()
    assert page.locator(".matrix summary").count() == len(results)
    assert page.evaluate("document.documentElement.scrollWidth") <= 670
    assert page.pdf().startswith(b"%PDF")


def test_user_text_stays_text(show):
    text = HOSTILE + '"><img src=x> </title></pre></style> {{ 7 * 7 }} ' + "w" * 200
    harmless = show(hostile_run("harmless $m$")).locator("*").count()
    page = show(hostile_run(text), PHONE)
    assert page.title() == page.text_content("h1") == plain(text).replace("$m$", "m")
    assert page.locator("script, img").count() == 0
    assert page.locator("*").count() == harmless
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE


def test_a_large_audit_makes_a_small_page():
    spec = vt_spec("n + 1")
    claims = tuple(replace(spec.claims[0], id=f"step.{k}") for k in range(150))
    results = [
        held(claim.id, n, "vacuous" if (n + k) % 2 else "live") for k, claim in enumerate(claims) for n in range(3, 12)
    ]
    assert len(render(run_of(replace(spec, claims=claims), results), "html")) < 1_500_000


def tops(page, *selectors):
    return [page.locator(selector).first.bounding_box()["y"] for selector in selectors]


def test_the_page_defines_then_corrects_then_tabulates(show):
    run = audit_run()
    errata = (
        Erratum("Section 3", "misprint", "$a < b$", r"$a \le b$", ("strict",)),
        Erratum("Lemma 2", "false statement", "$p_0 = 1$", "$p_0 = 0$", ("sign.printed",)),
    )
    claims = tuple(replace(claim, caveat="Not $C_0$.") for claim in run.spec.claims)
    spec = replace(run.spec, claims=claims, errata=errata, not_checked=("The figures.",), warnings=("line 3: odd",))
    page = show(replace(run, spec=spec))
    order = tops(page, "#conclusion", "#warnings", "#code", ".glossary", "article", "#not-checked", "#matrix")
    assert order == sorted(order)
    assert "line 3: odd" in page.inner_text("#warnings")
    assert page.locator("article .severity").all_inner_texts() == ["false statement", "misprint"]
    assert page.locator(".quoted").all_text_contents() == ["p0=1", "p0=0", "a<b", "a≤b"]
    assert page.locator(".diagram .caveat").first.text_content() == "Caveat: Not C0."
    terms = page.locator(".glossary dt").all_text_contents()
    assert "E(w,d,e)" in terms
    assert not any(term.startswith(("insert", "wt", "[a=")) for term in terms)
    assert page.locator("article .passage").first.locator("dt").all_inner_texts() == ["Take", "Let", "Suppose", "Then"]
    assert page.locator(".diagram p", has_text="False here").last.locator("msup").text_content() == "nj"
    above, below = tops(page, "#code mfrac > :first-child", "#code mfrac > :last-child")
    assert above < below


def test_each_cell_has_the_colours_of_its_entry_in_the_legend(show):
    extra = [undecided("coverage", 3), undecided("coverage", 6, "", "error"), held("strict", 6)]
    page = show(with_results(audit_run(), *extra, held("empty", 3, "vacuous")))
    look = "e => [e.querySelector('summary')?.textContent ?? e.lastChild.textContent, "
    look += "getComputedStyle(e).color, getComputedStyle(e).backgroundColor].join()"
    cells = page.eval_on_selector_all(".matrix > tbody > tr > td:not(.none)", f"all => all.map({look})")
    legend = page.eval_on_selector_all(".legend b[class]:not([class=''])", f"all => all.map({look})")
    assert set(cells) == set(legend)
    assert len(legend) == 8


def test_a_result_for_all_says_where_it_starts(show):
    page = show(run_of(vt_spec("n + 1", claim="min_length = 5"), [held("vt", "all")]))
    assert page.locator(".matrix thead th").all_inner_texts() == ["Claim", "n ≥ 5"]
    assert page.text_content(".sheet h3") == "vt at n ≥ 5"
    assert "n≥5" in page.text_content("#claims .passage")


def test_a_redundancy_claim_is_stated(show):
    spec = spec_from_text('format = 1\nextends = "vt"\n[[claim]]\nid = "r"\nredundancy = "log2(n)"')
    count = ClassSize(length=5, largest=6, needed=7)
    page = show(run_of(spec, [Result("r", 5, "refuted", "counting", "certificate", class_size=count)]))
    assert "r=log2n" in page.text_content("#claims .passage")
    assert str(count)[1:] in page.text_content(".sheet")


def test_a_table_and_a_window_are_drawn_within_a_phone_screen(show):
    damm, shifted = weakened("damm"), weakened("shifted-vt")
    page = show(run_of(damm, [found("main", 2, Witness(2, ("26", "62"), "62"))]), PHONE)
    assert page.locator("#code mtable mtd").count() == 100
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE
    witness = Witness(6, ("100010", "110000"), "10000", reads=("1|0000",))
    page = show(run_of(shifted, [found("main", 6, witness)]), PHONE)
    shaded = page.locator("svg .window").first.bounding_box()
    deleted = page.locator("svg .deletion").first.bounding_box()
    assert shaded["x"] < deleted["x"] < deleted["x"] + deleted["width"] / 2 < shaded["x"] + shaded["width"]
    assert "received 1|0000" in page.text_content(".sheet")
