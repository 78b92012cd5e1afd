"""A served report, taken apart."""

from base64 import b64decode
from html.parser import HTMLParser
from xml.etree import ElementTree


class Page(HTMLParser):
    def __init__(self, api, job_id):
        super().__init__()
        self.response, self.tags, self.links, self.text = api.get(f"/v1/jobs/{job_id}/report"), set(), [], ""
        assert self.response.headers["content-type"] == "text/html; charset=utf-8", self.response.text
        self.feed(self.response.text)
        self.charts = [b64decode(link.partition(",")[2]) for link in self.links if link.startswith("data:image/svg")]

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, text):
        self.text += text


def words_of(svg):
    return "".join(ElementTree.fromstring(svg).itertext())
