"""The page of a plan with items, in a browser."""

from material_cases import CHAIRS, CUT, FROM_STOCK, PUMPS, planned
from support import needs

from mfsl.report.page import plan_page

pytestmark = needs("chromium")


def tree_rows(page, which="tr"):
    rows = page.locator(f"#trees details[open] >> nth=0 >> tbody {which}")
    return [tuple(text.split("\t")[:4]) for text in rows.all_inner_texts()]


def lit_steps(page):
    return sorted(page.locator(".lit.work, .lit.late").all_text_contents())


def test_a_demand_is_unfolded_down_to_its_purchases_with_what_held_it_up_in_bold(visit):
    page = visit(plan_page(*planned(CHAIRS)))
    assert ("beam", "12.5 of 50", "supply PO-3", "chairs") in tree_rows(page)
    assert len(tree_rows(page)) == 7
    assert [row[2] for row in tree_rows(page, ".last")] == ["work order chair/SO-12", "purchase cushion/SO-12"]
    assert "from 2 Mar 2026" in page.text_content(".names")


def test_choosing_a_demand_lights_its_lots_and_shipments_and_no_others(visit):
    page = visit(plan_page(*planned(PUMPS)))
    assert page.locator("#trees summary b").all_inner_texts() == ["b", "a"]

    page.locator("#trees summary button").last.click()
    assert lit_steps(page) == ["pump/a", "shaft/a"]
    assert (page.locator(".lit.trip").count(), page.inner_text(".chosen summary b")) == (2, "a")
    assert "with 6 shaft from shaft/a for pump/a" in page.inner_text("#story")

    page.select_option("#follow", label="shaft/a")
    assert lit_steps(page) == ["pump/a", "pump/b", "shaft/a"]


def test_an_item_in_a_tree_draws_its_stock_at_each_factory(visit):
    page = visit(plan_page(*planned(PUMPS)))
    page.select_option("#item", label="pump")
    page.locator("#trees .link", has_text="shaft").first.click()
    assert page.inner_text("#stock h2") == "Stock of shaft"
    assert (page.locator("#levels .line").count(), page.locator("#levels .point").count()) == (2, 5)


def test_a_cut_job_is_followed_with_all_its_lots(visit):
    page = visit(plan_page(*planned(CUT)))
    page.select_option("#follow", label="a")
    assert (lit_steps(page), page.locator(".late.mark").count()) == (["a/1", "a/2", "a/3"], 3)
    assert page.locator("#story li").last.inner_text() == "a is delivered at 6, 2 late"


def test_many_demands_are_listed_a_few_at_a_time_and_any_can_be_found(visit):
    text = FROM_STOCK + "".join(f"demand e{n} {{ item bolt  due {10 + n} }}" for n in range(50))
    page = visit(plan_page(*planned(text)))
    assert page.inner_text("#listed").startswith("20 of 51 demands")
    page.click("#more-trees")
    assert page.locator("#trees details").count() == 40

    page.select_option("#follow", label="demand e49")
    assert page.inner_text("#trees details >> nth=0 >> b") == "e49"
    page.fill("#find", "E48")
    assert tree_rows(page) == [("bolt", "1", "purchase bolt/e48", "customer")]

    page.emulate_media(media="print")
    assert page.locator("#trees table").is_visible() and not page.locator("#find").is_visible()


def test_odd_names_stay_text(visit):
    odd = "</script><img src=x onerror=alert(1)>"
    page = visit(plan_page(*planned(PUMPS.replace("shaft", f'"{odd}"').replace("demand b", f'demand "b{odd}"'))))
    assert page.inner_text("#trees summary b >> nth=0") == f"b{odd}"
    assert tree_rows(page)[1][0] == odd
    assert page.inner_text("#stock-title") == odd
    assert page.locator("img").count() == 0
