"""The console's pages over plain HTTP, and documents to show in them."""

import re

import requests
from lxml import html
from support import SAMPLES

SCRIPT = "<script>alert(1)</script>"


def sample(name):
    return (SAMPLES / name).read_text()


def falling_curve():
    """An offer whose second inc point, on line 14, has less MW than the first."""
    offer = sample("gen_offer_submit.xml").replace("offer-17", SCRIPT.replace("<", "&lt;"))
    return offer.replace('"88.15" quantity="300"', '"88.15" quantity="100"')


def one_line(document):
    return re.sub(r">\s+<", "><", document).replace("\n", " ")


class Page:
    def __init__(self, response):
        self.response, self.status = response, response.status_code
        self.root = html.fromstring(response.text)

    def texts(self, path):
        found = self.root.xpath(path)
        return [" ".join((e if isinstance(e, str) else e.text_content()).split()) for e in found]

    def text(self, path="//main"):
        (text,) = self.texts(path)
        return text

    def rows(self, path):
        rows = self.root.xpath(f"{path}//tr[td]")
        return [[" ".join(cell.text_content().split()) for cell in row] for row in rows]

    def link(self, label):
        return next(iter(self.root.xpath("//a[normalize-space()=$x]/@href", x=label)), None)

    def marked(self):
        """Each finding's code, with the text of the line above it."""
        return [
            (
                "".join(each.xpath("a/text()")),
                each.xpath("string(preceding-sibling::div[@data-line][1])").strip(),
            )
            for each in self.root.find_class("finding")
        ]


class Console(requests.Session):
    def __init__(self, url):
        super().__init__()
        self.url, self.trust_env = url, False

    def page(self, path, status=200, **query):
        page = Page(self.get(self.url + path, params=query))
        assert page.status == status, page.response.text
        return page

    def form(self, path, files=None, **fields):
        return Page(self.post(self.url + path, fields, files=files))

    def submit(self, document):
        return self.form("/console/send", document=document, action="submit")
