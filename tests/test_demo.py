"""The README's first command, from an empty data folder to the end of the demo's history."""

import json
import re
import signal
from pathlib import Path
from urllib.parse import urljoin, urlsplit

import psutil
import psycopg
import requests

from portal.embedded import addresses
from portal.operations.trial import Installation, wait_until
from portal.processes import end

RUN = Path(__file__).parent.parent / "run"
SHOWS = {
    "capcog": [
        "urgent report",
        "Decide 1 exception request",
        "To confirm",
        "Routing impact",
        "What to do next",
        "Paid",
    ],
    "blanco": ["urgent report", "Fix first", "Waiting for the provider", "Editor tracking", "Corrected"],
    "blanco-psap": ["Our reports", "request to change the telephone record", "Downloads"],
    "viewer": ["Latest uploads"],
}
NOT_PAGES = re.compile(
    r"^/(api|static|account|ali-extracts)/|\.\w+$|/(files|exports|workbook|download|template|toolbox)/"
)


def pages_of(url, username, password):
    """Follows the links from the home page, and opens a few pages of each kind."""
    session = requests.Session()
    form = session.get(url, timeout=60)
    session.post(
        form.url, {"login": username, "password": password, "csrfmiddlewaretoken": session.cookies["csrftoken"]}
    )
    waiting, seen, kinds = [f"{url}/"], set(), []
    for address in waiting:
        path = urlsplit(address).path
        kind = re.sub(r"[0-9a-f-]{36}|\d+|blanco|burnet|hays", "", path)
        most = 9 if kind.startswith(("/reports/", "/discrepancies/")) or "quarter" in kind else 1
        if address.startswith(url) and path not in seen and not NOT_PAGES.search(path) and kinds.count(kind) < most:
            seen.add(path)
            kinds.append(kind)
            response = session.get(address, timeout=60)
            assert response.status_code == 200, f"{username} got {response.status_code} for {path}"
            waiting += [urljoin(response.url, link) for link in re.findall(r'href="([^"?#]+)', response.text)]
            yield response.text


def play_out(database):
    """Waits scene by scene: the demo gives way to other work, so its whole history has no telling time."""

    def progress():
        return database.execute("SELECT played_to, played_to >= ends_at FROM demo_demo").fetchone()

    while not (seen := progress())[1]:
        wait_until(lambda: progress() != seen, 300, "the next scene", longest_pause=2)


def test_the_demo_finishes_its_history_and_each_role_can_open_its_pages(tmp_path):
    demo = Installation(tmp_path / "home")
    with demo.home.with_suffix(".out").open("w") as output:
        demo.server = psutil.Popen([RUN, "demo", "--port", "0"], env=demo.environment, stdout=output, stderr=output)
    try:
        demo.wait_for_start()
        with psycopg.connect(addresses.database_url(demo.home), autocommit=True) as database:
            play_out(database)
            shared = "SELECT 1 FROM releases_edgefinding WHERE check_id = 'edge-road-duplicate'"
            wait_until(lambda: database.execute(shared).fetchone(), 900, "the border road", longest_pause=2)
        password = re.search(r"demo-\S+", demo.output())[0]
        for username, wanted in SHOWS.items():
            shown = "".join(pages_of(demo.url, username, password))
            assert [words for words in wanted if words not in shown] == [], username
    finally:
        end([demo.server], signal.SIGTERM, seconds=90)
    lines = [line for log in demo.home.glob("logs/*.log") for line in log.read_text().splitlines() if line[:1] == "{"]
    assert [line for line in lines if json.loads(line)["level"].upper() in ("ERROR", "CRITICAL")] == []
