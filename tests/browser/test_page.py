"""Drives the query page in Chromium. `make test-browser` runs this."""

import re

import pytest
from playwright.sync_api import expect

MARKUP = "<img src=x onerror=alert(1)></text><script>alert(2)</script> &amp;"
MEMBERS = [":logger", ":payments", ":shop", ":blog", ":cache"]


def numbers(name, count):
    return f"VALUES ?{name} {{ {' '.join(map(str, range(count)))} }}"


def test_the_first_example_runs_and_is_explained(ui, screenshot):
    ui.run()
    assert ui.headers() == ["member", "lower", "upper", "bounds"]
    assert ui.column(0) == MEMBERS
    assert (ui.column(1)[3], ui.column(2)[3]) == ("0.35", "0.75")
    ui.rows.filter(has_text=":payments").click()
    assert re.match(r".*:payments a :Vulnerable.*0\.56", ui.explained(), re.S)
    expect(ui.picture).to_have_attribute("alt", re.compile(":payments a :Vulnerable"))
    screenshot("page")


def test_the_page_asks_only_its_own_server(ui, address, requests):
    ui.run()
    ui.rows.first.click()
    ui.explained()
    fetched = [url for url in requests if not url.startswith("data:")]
    assert [url for url in fetched if not url.startswith(address)] == []
    paths = {url.removeprefix(address) for url in fetched}
    assert {"", "page/third-party/codemirror.js", "sparql", "page/explain"} <= paths
    # The browser would refuse anything else.
    policy = ui.page.request.get(address).headers["content-security-policy"]
    sources = {x for rule in policy.split(";") for x in rule.split()[1:] if "nonce" not in x}
    assert policy.startswith("default-src 'none';")
    assert sources == {"'none'", "'self'", "data:"}


def test_under_a_prefix(ui, mounted):
    ui.open(mounted)
    ui.run()
    ui.rows.first.click()
    assert ":logger a :Vulnerable" in ui.explained()


def test_every_example_has_answers(ui):
    menu = ui.page.get_by_role("combobox", name="Example queries")
    titles = menu.get_by_role("option").all_text_contents()[1:]
    assert len(titles) == 4
    for title in titles:
        menu.select_option(label=title)
        ui.run()
        assert ui.rows.count() > 0, title


def test_a_bar_spans_its_interval(ui):
    ui.run()
    widths = ui.page.get_by_role("img", name="0.35 to 0.75").evaluate(
        """bar => ["::before", "::after"].map(
            part => parseFloat(getComputedStyle(bar, part).width) / bar.clientWidth)"""
    )
    assert widths == pytest.approx([0.35, 0.4], abs=0.01)


def test_outer_bounds_are_marked_without_a_status_column(ui, screenshot):
    ui.run("""SELECT ?s (prob:lower(?s, rdf:type, ?class) AS ?p) {
      VALUES (?s ?class) { (:shop :Vulnerable) (:next owl:TransitiveProperty) } } ORDER BY ?p""")
    assert ui.column(2) == ["outer", ""]
    expect(ui.page.locator("#warnings")).to_contain_text("in 1 result, lower and upper are outer")
    ui.rows.first.click()
    assert "outer" in ui.explained()
    screenshot("outer")


def test_computed_bounds_are_not_passed_off_as_tight(ui):
    call = "(:next, rdf:type, owl:TransitiveProperty)"
    ui.run(f"SELECT (MIN(prob:lower{call}) AS ?lower) (MAX(prob:upper{call}) AS ?upper) {{}}")
    assert ui.column(2) == ["may be outer"]


def test_each_interval_of_a_row_has_its_own_explanation(ui):
    ui.run("""SELECT ?plain ?given { :shop :uses ?x
      BIND(prob:lower(?x, rdf:type, :Vulnerable) AS ?plain)
      BIND(prob:lower(?x, rdf:type, :Vulnerable, ?x, :uses, :logger) AS ?given) }""")
    ui.page.get_by_role("cell", name="0.7", exact=True).first.click()
    assert "given :payments :uses :logger" in ui.explained()
    ui.explanation.get_by_role("button", name="bounds of ?plain").click()
    assert "given" not in ui.explained()


def test_an_ordinary_query_with_bounds_and_evidence(ui, screenshot):
    ui.run("SELECT ?user { ?user :uses/:uses :logger }", bounds=True)
    assert [ui.column(place) for place in range(3)] == [[":shop"], ["0.72"], ["0.72"]]
    ui.page.get_by_label("given").fill(":shop :uses :payments")
    ui.run()
    assert ui.column(1) == ["0.8"]
    ui.rows.first.click()
    assert ":payments :uses :logger" in ui.explained()
    screenshot("bounds")


def test_a_match_of_the_possible_graph_is_explained(ui):
    ui.run("SELECT ?x { GRAPH prob:possible { ?x a :Vulnerable ; :uses :payments } }")
    ui.rows.first.click()
    assert ":shop a :Vulnerable" in ui.explained()


def test_a_row_without_an_event_says_so(ui):
    ui.run("SELECT (1 - prob:lower(:shop, rdf:type, :Vulnerable) AS ?p) {}")
    ui.rows.first.click()
    expect(ui.explanation).to_contain_text("cannot be explained")
    expect(ui.picture).to_have_count(0)


def test_the_panel_names_the_columns_that_it_explains(ui):
    ui.run("""SELECT (prob:lower(:shop, :uses, :payments) AS ?p)
      (2 * prob:lower(:blog, :uses, :logger) AS ?other) {}""")
    ui.page.get_by_role("cell", name="1", exact=True).click()
    assert ":shop :uses :payments" in ui.explained()
    expect(ui.page.locator("#subject")).to_have_text("of ?p")


def test_each_branch_of_a_union_has_its_own_explanation_or_none(ui):
    ui.run("""SELECT ?p ?u {
      { BIND(prob:lower(:shop, :uses, :payments) AS ?p)
        BIND(prob:upper(:shop, :uses, :payments) AS ?u) }
      UNION { BIND(prob:lower(:blog, :uses, :logger) AS ?p) }
      UNION { BIND(prob:lower(:shop, :uses, :payments, :shop, :uses, :blog) AS ?p)
        VALUES ?p { 0.25 } } } ORDER BY DESC(?p)""")
    assert ui.column(0) == ["0.9", "0.5", "0.25"]
    for place, goal in enumerate([":shop :uses :payments", ":blog :uses :logger"]):
        ui.rows.nth(place).locator("td").first.click()
        assert goal in ui.explained().splitlines()[0]
    ui.rows.last.locator("td").first.click()
    expect(ui.explanation).to_contain_text("cannot be explained")


def test_a_row_with_a_blank_node_is_explained(ui):
    for query, bounds in [
        ("SELECT ?x { :draft :cites ?x }", True),
        ("SELECT ?x (prob:lower(:draft, :cites, ?x) AS ?p) { :draft :cites ?x }", False),
    ]:
        ui.run(query, bounds)
        ui.rows.first.click()
        assert re.match(r".*:draft :cites .*0\.3", ui.explained(), re.S)


def test_a_row_from_before_an_update_is_not_explained(ui, writable):
    ui.open(writable.url)
    ui.run("SELECT (prob:lower(:shop, :uses, :payments) AS ?p) {}")
    assert writable.post(update="DELETE WHERE { ?r prob:probability 0.9 }").status == 204
    ui.rows.first.click()
    expect(ui.explanation).to_contain_text("run the query again")
    expect(ui.picture).to_have_count(0)


def test_an_error_appears_at_its_line(ui, screenshot):
    # Both the added columns and the emoji could shift the place.
    ui.run('SELECT * {\n  BIND(prob:lower(:a, :b, "😀") AS ?p) ?s nope:p ?o\n}')
    expect(ui.page.get_by_role("alert")).to_contain_text("line 2, column 42: the prefix nope:")
    expect(ui.page.locator(".fault")).to_have_text("nope:p")
    expect(ui.page.locator(".fault-line + .fault-message")).to_have_text(re.compile("^the prefix"))
    expect(ui.editor).to_be_focused()
    screenshot("error")
    ui.press("Delete")
    expect(ui.page.locator(".fault-message")).to_have_count(0)


def test_an_error_in_the_evidence_is_not_marked_in_the_query(ui):
    ui.run("ASK { ?s :uses ?o }", bounds=True)
    ui.page.get_by_label("given").fill("nope:a :b :c")
    ui.run()
    expect(ui.page.get_by_role("alert")).to_contain_text("nope")
    expect(ui.page.locator(".fault-line")).to_have_count(0)


def test_markup_stays_text(ui, screenshot):
    ui.run("SELECT ?o (prob:lower(:note, ?p, ?o) AS ?lower) { :note ?p ?o } ORDER BY ?lower")
    assert ui.column(0) == [f'"{MARKUP}"', "<javascript:alert(3)>"]
    ui.rows.first.click()
    assert MARKUP in ui.explained()
    expect(ui.page.locator("main :is(a, script, svg, [onerror]), table img")).to_have_count(0)
    screenshot("markup")


def test_sorting(ui):
    ui.run('SELECT ?v { VALUES ?v { 10 UNDEF "b" 9.5 1e-3 "a" } }')
    unsorted = ui.column(0)
    ascending = ["0.001", "9.5", "10", '"a"', '"b"']
    for expected in ([*ascending, ""], [*reversed(ascending), ""], unsorted):
        ui.button("v").click()
        assert ui.column(0) == expected


def test_a_sorted_row_keeps_its_explanation(ui):
    ui.run()
    ui.button("bounds").click()
    assert ui.column(0) == MEMBERS[::-1]
    ui.rows.nth(2).click()
    assert ":shop a :Vulnerable" in ui.explained().splitlines()[0]


def test_fifty_thousand_rows(ui):
    ui.run(f"SELECT (?a * 200 + ?b AS ?n) {{ {numbers('a', 250)} {numbers('b', 200)} }}")
    expect(ui.progress).to_contain_text("50,000 rows")
    ui.button("n").click()
    ui.button("Last page").click()
    assert ui.column(0) == list(map(str, range(49_900, 50_000)))
    ui.rows.first.press("PageUp")
    expect(ui.rows.first).to_have_text("49800")
    expect(ui.rows.first).to_be_focused()


def test_other_forms_of_result(ui):
    ui.run("ASK { :shop :uses :logger }")
    expect(ui.progress).to_contain_text("false")
    ui.run("SELECT ?constructor { :shop :lacks ?constructor }")
    expect(ui.progress).to_contain_text("0 rows")
    ui.run("SELECT ?constructor {}")
    assert ui.column(0) == [""]
    term = '<<( :a :b "x\\" <y>\\né"@en--rtl )>>'
    shown = ['<<( :a :b "x" <y>\né"@en--rtl )>>']
    ui.run(f"SELECT ({term} AS ?t) {{}}")
    assert ui.column(0) == shown
    ui.run(f"CONSTRUCT {{ :s :p {term} }} {{}}")
    assert [ui.column(place) for place in range(3)] == [[":s"], [":p"], shown]


def test_a_running_query_is_cancelled(ui):
    ui.start(f"SELECT (COUNT(*) AS ?n) {{ {' '.join(numbers(x, 100) for x in 'abcdef')} }}")
    with ui.page.expect_event("requestfailed"):
        ui.page.wait_for_timeout(500)
        ui.button("Cancel").click()
    expect(ui.progress).to_have_text("Cancelled.")
    expect(ui.button("Run")).to_be_focused()
    ui.run("ASK {}")
    expect(ui.progress).to_contain_text("true")


def test_by_keyboard_alone(ui):
    ui.press("Tab", "Tab", "Enter")
    expect(ui.page.locator("#prefixes")).to_contain_text("https://example.org/")
    ui.press("Tab", "Control+a")
    ui.page.keyboard.type("SELECT * { :blog :uses ?x BIND(prob:low")
    expect(ui.page.get_by_role("option", name="prob:lower")).to_be_visible()
    ui.page.wait_for_timeout(200)  # CodeMirror ignores keys just after its list opens
    ui.press("Enter")
    ui.page.keyboard.type("(?x, rdf:type, :Vulnerable) AS ?p) } ORDER BY ?p")
    ui.press("Control+Enter")
    expect(ui.progress).to_contain_text("2 rows")
    ui.press("Tab")
    expect(ui.button("Run")).to_be_focused()
    ui.press(*["Tab"] * 5, "ArrowDown", "Enter")
    assert ":logger a :Vulnerable" in ui.explained().splitlines()[0]
    ui.press(*["Tab"] * 4, "Enter")
    expect(ui.explanation.locator("pre")).to_be_visible()
    ui.press("Escape")
    expect(ui.explanation).to_be_hidden()
    expect(ui.rows.last).to_be_focused()
    ui.press("Shift+Tab", "Enter", "Enter")
    assert ui.column(2) == [":logger", ":cache"]
    ui.press(*["Shift+Tab"] * 6)
    expect(ui.button("Prefixes")).to_be_focused()


def test_a_reload_keeps_the_query_and_does_not_run_it(ui):
    ui.run("SELECT ?x { ?x :uses :cache }", bounds=True)
    ui.page.reload()
    expect(ui.page.get_by_role("option")).to_have_count(5)
    expect(ui.editor).to_have_text("SELECT ?x { ?x :uses :cache }")
    expect(ui.page.get_by_role("switch")).to_be_checked()
    expect(ui.progress).to_contain_text("Run a query")


def test_dark_and_narrow(ui, screenshot):
    ui.page.emulate_media(color_scheme="dark")
    ui.page.set_viewport_size({"width": 360, "height": 740})
    ui.run()
    ui.rows.first.click()
    ui.explained()
    expect(ui.picture).to_be_in_viewport(ratio=0.9)
    expect(ui.page.locator("body")).to_have_css("background-color", "rgb(17, 21, 28)")
    assert ui.page.evaluate("document.documentElement.scrollWidth") == 360
    screenshot("dark-narrow")
