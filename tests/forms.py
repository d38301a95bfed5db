"""Uses pages as a person would, with no browser: opens one, fills in a form and presses its button."""

import re
from html import unescape
from html.parser import HTMLParser

from django.utils.html import strip_tags

from tests.fixtures.accounts import signed_in_client


class _Forms(HTMLParser):
    """By each button's text: where its form posts, and the values that it would send as it stands."""

    def __init__(self, html):
        super().__init__()
        self.buttons, self._values, self._button, self._select = {}, {}, None, None
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        if tag == "form":
            self._action, self._values = given.get("action"), {}
        elif tag == "input" and given.get("name") and (given.get("type") != "checkbox" or "checked" in given):
            self._values.setdefault(given["name"], []).append(given.get("value", ""))
        elif tag == "select":
            self._select = given.get("name")
        elif tag == "option" and ("selected" in given or self._select not in self._values):
            self._values[self._select] = [given.get("value", "")]
        elif tag == "button":
            self._button = given

    def handle_data(self, text):
        if self._button is not None and text.strip():
            own = {self._button["name"]: self._button.get("value", "")} if "name" in self._button else {}
            self.buttons[text.strip()] = self._button.get("formaction") or self._action, self._values, own
            self._button = None


class Browser:
    def __init__(self, user):
        self.client = signed_in_client(user)

    def open(self, path):
        return self._show(self.client.get(path, follow=True), path)

    def values(self, button):
        return {name: values[-1] for name, values in self.buttons[button][1].items()}

    def link(self, text):
        return unescape(re.search(rf'href="([^"]+)"[^>]*>{re.escape(text)}<', self.html)[1])

    def press(self, button, **typed):
        assert button in self.buttons, f"No button “{button}” among {list(self.buttons)}"
        action, values, own = self.buttons[button]
        path = self.path + action if action and not action.startswith("/") else action or self.path
        return self._show(self.client.post(path, values | own | typed, follow=True), path)

    def decide(self, button, **typed):
        """Presses the button, and agrees to what it would do."""
        return self.press(button, **typed).press("Go ahead")

    def _show(self, response, path):
        assert response.status_code == 200, (path, response.status_code)
        self.path = response.redirect_chain[-1][0] if response.redirect_chain else path
        self.html, self.buttons = response.text, _Forms(response.text).buttons
        self.text = " ".join(unescape(strip_tags(response.text.replace("</t", " </t"))).split())
        return self
