"""The workbench lets no one else in, and what is sent to it stays inside the project."""

import io
import urllib.request
from urllib.error import HTTPError

import pytest

from fleetlife._workbench.pages import files
from tests.command import fleetlife
from tests.projects import contents, life_log, make_project
from tests.workbench.served import ORIGIN, PORT, Client, Tab, guarded, server

LOG = life_log().to_csv(index=False).encode()


@pytest.fixture
def guard(tmp_path):
    with guarded(tmp_path / "project") as application:
        yield application


def status(client, path="/version", method="GET", **headers):
    return client.open(path, method=method, headers=headers).status_code


@pytest.mark.parametrize(
    "path", ["/", "/version", "/static/workbench.js", "/no-such-page", "/?token=", "/?token=guess"]
)
def test_without_the_token_every_address_is_refused(guard, path):
    assert status(Client(guard), path) == 403


def test_the_token_works_once_and_becomes_a_cookie(guard):
    first, second = Client(guard), Client(guard)
    welcome = first.get(guard.address)
    assert (welcome.status_code, welcome.location) == (303, "/")
    assert all(word in welcome.headers["Set-Cookie"] for word in ("HttpOnly", "SameSite=Strict"))
    assert guard.address.partition("token=")[2] not in welcome.headers["Set-Cookie"]
    assert (status(first), second.get(guard.address).status_code, status(second)) == (200, 403, 403)


@pytest.mark.parametrize(
    "host", ["localhost:{}", "127.0.0.1", "127.0.0.1:1", "127.0.0.1:{}.example", "127.0.0.1.:{}"]
)
def test_the_host_must_match_exactly(guard, host):
    cookie = Client(guard).get(guard.address).headers["Set-Cookie"].partition(";")[0]
    bare = Client(guard, use_cookies=False)
    assert (status(bare, Cookie=cookie), status(bare, Cookie=cookie, Host=host.format(PORT))) == (200, 403)


@pytest.mark.parametrize(
    "headers",
    [
        {},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": ORIGIN, "Sec-Fetch-Site": "same-site"},
    ],
)
def test_a_change_must_be_same_origin(guard, headers):
    client = Tab(guard).client
    assert [status(client, "/run/cancel", method, **headers) for method in ("POST", "PUT", "DELETE")] == [
        403
    ] * 3
    assert status(client, "/run/cancel", "POST", Origin=ORIGIN) == 303


def test_the_real_server_is_on_loopback_and_guarded(tmp_path):
    with server(tmp_path / "project") as address:
        assert address.startswith("http://127.0.0.1:")
        with pytest.raises(HTTPError, match="403") as refusal:
            urllib.request.build_opener(urllib.request.ProxyHandler({})).open(address.partition("?")[0])
        refusal.value.close()
        port = address.split(":")[2].partition("/")[0]
        assert "cannot be used" in fleetlife("open", tmp_path, "--no-browser", "--port", port).err
    assert not (tmp_path / "project").exists()


@pytest.mark.parametrize(
    "name",
    ["../../out.csv", "/tmp/out.csv", "C:\\\\out.csv", "a/../../params.yaml", "con.csv", "data/../out.csv"],
)
def test_an_upload_stays_in_the_data_folder_whatever_its_name(guard, tmp_path, name):
    assert Tab(guard).post("/drop", files=(io.BytesIO(LOG), name)).status_code == 303
    (stored,) = (path for path, content in contents(tmp_path).items() if content == LOG)
    assert stored.startswith("project/data/")


def test_an_upload_does_not_follow_a_link_out_of_the_project(guard, tmp_path):
    (tmp_path / "elsewhere").mkdir()
    (tmp_path / "project/data").mkdir(parents=True)
    (tmp_path / "project/data/link").symlink_to(tmp_path / "elsewhere")
    assert Tab(guard).post("/drop", files=(io.BytesIO(LOG), "link/log.csv")).status_code == 400
    assert not list((tmp_path / "elsewhere").iterdir())


def test_the_size_limit_is_stated_and_kept(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "MOST_BYTES", 10**6)
    with guarded(tmp_path) as guard:
        tab = Tab(guard)
        assert "Up to 1 MB" in tab.get("/")
        refused = tab.post("/drop", files=(io.BytesIO(b"1" * 10**6), "log.csv"))
        refused.request.environ["wsgi.input"].close()
    assert (refused.status_code, "up to 1 MB" in refused.text, contents(tmp_path)) == (413, True, {})


@pytest.mark.parametrize(
    ("choice", "kept"), [("cancel", ["old"]), ("replace", ["new"]), ("both", ["new", "old"])]
)
def test_no_file_is_replaced_unasked(guard, tmp_path, choice, kept):
    folder = make_project(tmp_path / "project", {"operating/log.csv": life_log()})
    versions = {
        "old": (folder / "data/operating/log.csv").read_bytes(),
        "new": LOG + b"pump,X,2026-03-31,5,running\n",
    }
    tab = Tab(guard)
    question = tab.post("/drop", files=(io.BytesIO(versions["new"]), "log.csv")).location
    assert "data/operating/log.csv" in tab.get(question)
    assert list(contents(folder / "data").values()) == [versions["old"]]
    tab.post(question, choice=choice)
    assert sorted(contents(folder / "data").values()) == sorted(versions[one] for one in kept)


def test_users_text_stays_text_and_no_password_is_shown(guard, tmp_path):
    mark = "<img src=x onerror=alert(1)>"
    log = life_log(mark).assign(**{mark: mark})
    inputs = {
        "operating": {"files": "data/*"},
        "costs": {"sql": {"url": "nodriver://me:Tulip@nowhere/x", "query": mark}},
    }
    make_project(
        tmp_path / "project", {"log.csv": log}, title=mark, parts={mark: {"stock": 1}}, inputs=inputs
    )
    client = Tab(guard).client
    pages = [
        client.get(path).text
        for path in ("/files", "/settings/general", "/settings/costs", "/files/costs/0/settings")
    ]
    assert all("&lt;img" in page and mark not in page for page in pages)
    assert not any("Tulip" in page for page in [*pages, client.get("/check").text])
