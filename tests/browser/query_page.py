"""The page as its user sees it."""

from playwright.sync_api import expect


class QueryPage:
    def __init__(self, page):
        self.page = page
        self.editor = page.get_by_role("textbox", name="SPARQL query")
        self.progress = page.locator("#progress")
        self.rows = page.locator("tbody tr")
        self.explanation = page.get_by_role("region", name="Explanation")
        self.picture = self.explanation.get_by_role("img")

    def open(self, address):
        self.page.goto(address)
        expect(self.editor).to_contain_text("SELECT")

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)

    def start(self, query=None, bounds=False):
        if query is not None:
            self.editor.press("Control+a")
            self.page.keyboard.insert_text(query)
            self.page.get_by_role("switch").set_checked(bounds)
        self.button("Run").click()

    def run(self, query=None, bounds=False):
        self.start(query, bounds)
        self.wait()

    def wait(self):
        expect(self.progress).not_to_have_text("Running…")

    def headers(self):
        return self.page.locator("th").all_text_contents()

    def column(self, place):
        return self.page.locator(f"td:nth-child({place + 1})").all_text_contents()

    def explained(self):
        """The text that stands for the picture, once that is drawn."""
        expect(self.picture).to_be_visible()
        assert self.picture.evaluate("image => image.decode().then(() => image.naturalWidth)") > 0
        return self.explanation.locator("pre").text_content()
