"""Inputs that are queries, on SQLite and on a real PostgreSQL server."""

import json
import zipfile

import pandas as pd
import pytest
import sqlalchemy as sa

import fleetlife as fl
from fleetlife._ingest.sources import database
from tests import postgres
from tests.command import fleetlife
from tests.projects import contents, latest, life_log, make_project

pytestmark = pytest.mark.filterwarnings("ignore::fleetlife.FleetlifeWarning")
LOG, QUERY = life_log(), "select * from log where unit like '%-%' order by unit"


@pytest.fixture(scope="module")
def server():
    with postgres.server() as address:
        yield address


def engine(address):
    return sa.create_engine(address.replace("postgresql:", "postgresql+psycopg:"), poolclass=sa.NullPool)


def filled(address):
    types = {"date": sa.Date(), "age": sa.Numeric(10, 3)}
    LOG.assign(date=pd.to_datetime(LOG["date"]).dt.date).to_sql(
        "log", engine(address), index=False, if_exists="replace", dtype=types
    )
    return address


@pytest.fixture(params=["sqlite", "postgresql"])
def address(request, tmp_path):
    return filled(
        f"sqlite:///{tmp_path}/cmms.db" if request.param == "sqlite" else request.getfixturevalue("server")
    )


def project(folder, query=QUERY, **sql):
    return make_project(folder, {}, inputs={"operating": {"sql": {"query": query, **sql}}}, backtest_dates=0)


def refusal(folder):
    outcome = fleetlife("run", folder, "--debug")
    assert outcome.code == 2
    assert postgres.PASSWORD not in outcome.out + outcome.err
    return " ".join(outcome.err.split())


def test_a_query_gives_the_report_of_the_same_file_and_can_be_read_again_later(
    address, tmp_path, monkeypatch
):
    monkeypatch.setattr(database, "BATCH_ROWS", 7)
    monkeypatch.setenv("CMMS", address)
    result = fl.run(project(tmp_path, url_env="CMMS"))
    of_file = fl.run(make_project(tmp_path / "file", {"operating.csv": LOG}, backtest_dates=0))
    assert result.units.equals(of_file.units)
    (kept,) = json.loads((result.archived / "provenance.json").read_text())["inputs"]
    again = fl.run(
        make_project(tmp_path, {}, inputs={"operating": {"files": kept["file"]}}, backtest_dates=0)
    )
    assert json.loads((again.archived / "provenance.json").read_text())["inputs"] == [kept]


def test_new_rows_are_seen_and_the_same_rows_issue_no_new_report(address, tmp_path):
    project(tmp_path, url=address)
    first, same = (fleetlife("run", tmp_path, "--json").json for _ in range(2))
    with engine(address).begin() as connection:
        connection.exec_driver_sql("insert into log values ('pump', '9-1', '2026-03-31', 5, 'running')")
    later = fleetlife("run", tmp_path, "--json").json
    assert first["archived"] == same["archived"] != later["archived"]
    assert later["rows"]["operating"]["read"] == len(LOG) + 1
    assert len(list((tmp_path / "queries").iterdir())) == 2


@pytest.mark.parametrize(
    "query",
    [
        "delete from log returning *",
        "select * from lgo",
        "drop table log",
        "select 1; commit; delete from log",
    ],
)
def test_a_bad_or_writing_query_changes_nothing_and_leaves_the_report(address, tmp_path, query):
    fl.run(project(tmp_path, url=address))
    before = latest(tmp_path)
    assert "the database refused the query" in refusal(project(tmp_path, query, url=address))
    assert latest(tmp_path) == before
    assert len(pd.read_sql("select * from log", engine(address))) == len(LOG)


def test_a_function_cannot_write_through_a_select(server, tmp_path):
    with engine(server).begin() as connection:
        connection.exec_driver_sql("create sequence if not exists counter")
    assert "read-only" in refusal(project(tmp_path, "select nextval('counter')", url=server))


def test_a_lost_connection_leaves_the_last_report_whole(server, tmp_path, monkeypatch):
    monkeypatch.setattr(database, "BATCH_ROWS", 7)
    fl.run(project(tmp_path, url=filled(server)))
    before = contents(tmp_path / "reports") | contents(tmp_path / "queries")
    dies = "select n, case when n = 30 then pg_terminate_backend(pg_backend_pid()) end "
    dies += "from generate_series(1, 99) n"
    assert "was lost after" in refusal(project(tmp_path, dies, url=server))
    assert contents(tmp_path / "reports") | contents(tmp_path / "queries") == before


def test_the_password_reaches_no_file_and_no_output(server, tmp_path):
    outcome = fleetlife("run", project(tmp_path, url=filled(server)))
    with zipfile.ZipFile(tmp_path / "reports/latest/report.xlsx") as workbook:
        texts = [*contents(tmp_path).values(), *map(workbook.read, workbook.namelist())]
    texts += [(outcome.out + outcome.err + fleetlife("check", tmp_path).out).encode()]
    assert [text for text in texts if postgres.PASSWORD.encode() in text] == [
        (tmp_path / "params.yaml").read_bytes()
    ]
    assert "name that under `url_env`" in outcome.err


def test_nor_does_it_reach_an_error(server, tmp_path):
    assert "could not be reached" in refusal(project(tmp_path, url=server.replace("planner", "nobody")))
    assert "could not be reached" in refusal(project(tmp_path, url=server + "_missing"))
    assert "is not set" in refusal(project(tmp_path, url_env=server))
    assert "no address" in refusal(project(tmp_path, url=server.replace("://", ":/")))
    assert "sql" in refusal(make_project(tmp_path, {}, inputs={"operating": {"sql": server}}))
    assert "either" in refusal(project(tmp_path, url=server, url_env="CMMS"))


def test_a_missing_file_of_sqlite_is_not_made(tmp_path):
    assert "there is no file typo.db" in refusal(project(tmp_path, url="sqlite:///typo.db"))
    assert not (tmp_path / "typo.db").exists()


def test_a_column_of_sqlite_may_change_its_type_between_batches(tmp_path, monkeypatch):
    monkeypatch.setattr(database, "BATCH_ROWS", 2)
    rows = "(1, 100, 'failed'), (2, 200, 'failed'), ('A3', 300.5, 'failed'), (4, 400, 'running')"
    query = f"select column1 as serial, column2 as hours, column3 as status from (values {rows})"
    filled(f"sqlite:///{tmp_path}/cmms.db")
    result = fl.run(project(tmp_path, query, url="sqlite:///cmms.db"))
    assert (result.metrics["failures"], result.units["unit"].item(), result.units["age"].item()) == (
        3,
        "4",
        400,
    )
