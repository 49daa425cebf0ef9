"""From exports under unknown headers to a signed decision and the next month, in a real browser."""

import compileall
import re
import shutil
import subprocess
import sys
import zipfile
from contextlib import contextmanager

import pandas as pd
import pytest

import fleetlife as fl
from fleetlife._project.scaffold import create_project
from tests.browser import chromium
from tests.command import fleetlife
from tests.projects import life_log, part_of_example
from tests.support import ROOT
from tests.workbench.served import server

pytestmark = pytest.mark.filterwarnings("ignore::fleetlife.FleetlifeWarning")


class User:
    def __init__(self, tab):
        self.tab = tab

    def press(self, name, within=None):
        with self.tab.expect_navigation():
            (within or self.tab).get_by_role("button", name=name, exact=True).click()

    def go(self, name):
        with self.tab.expect_navigation():
            self.tab.get_by_role("link", name=name, exact=True).first.click()

    def drop(self, given):
        with self.tab.expect_navigation():
            self.tab.get_by_label(
                "Choose files" if isinstance(given, list) else "Choose a folder"
            ).set_input_files(given)

    def card(self, name):
        return self.tab.get_by_role("region", name=name)

    def explain(self, name, kind, roles, words=None):
        if self.card(name).get_by_label("Kind of table").input_value() != kind:
            self.card(name).get_by_label("Kind of table").select_option(kind)
            self.press("Change the kind", self.card(name))
        for header, role in roles.items():
            self.card(name).get_by_label(header, exact=True).select_option(role)
        self.press("Save this table", self.card(name))
        if words:
            for word, meaning in words.items():
                self.card(name).get_by_label(f"Meaning of {word}", exact=True).select_option(meaning)
            self.press("Save this table", self.card(name))

    def paste(self, table, text):
        self.tab.locator(f"#{table} input").first.evaluate(
            """(field, text) => {
                const clipboardData = new DataTransfer();
                clipboardData.setData("text/plain", text);
                field.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
            }""",
            text,
        )

    def report_after(self, button):
        self.press(button)
        self.tab.wait_for_url("**/reports/0*", timeout=180_000)
        return self.tab.frame_locator("iframe").locator("body")

    def sign(self, subject):
        self.go("Decisions")
        card = self.tab.get_by_role("region", name=subject, exact=True)
        card.get_by_text(f"Sign {subject}").click()
        card.get_by_label("Signed by").fill("Chief engineer")
        return self.report_after("Sign, and run")


@contextmanager
def working_on(folder, **environment):
    with server(folder, **environment) as address, chromium() as browser:
        tab, faults, elsewhere = browser.new_page(viewport={"width": 1280, "height": 720}), [], []
        tab.set_default_timeout(30_000)
        tab.on("pageerror", lambda fault: faults.append(fault))
        tab.on(
            "request",
            lambda asked: asked.url.startswith(address.partition("?")[0]) or elsewhere.append(asked.url),
        )
        tab.goto(address)
        yield User(tab)
        assert (faults, elsewhere) == ([], [])


def disguised(source, target, headers, words=None):
    target.parent.mkdir(parents=True, exist_ok=True)
    table = pd.read_csv(source, dtype=str, keep_default_na=False).replace(words or {})
    table.rename(columns=headers).to_csv(target, index=False)
    return target


def latest(folder, name):
    return pd.read_csv(folder / f"reports/latest/{name}.csv")


def test_the_depot_from_the_installed_wheel(tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "installed")
    create_project(known := tmp_path / "known", "records")
    tables = {
        "assets": {"Bus": "Wagen", "In service": "Zulassung", "Retired": "Abgang"},
        "work_orders": {
            "Work order": "Beleg", "Date": "Gebucht", "Bus": "Kfz", "Component": "Baugruppe",
            "Work type": "Anlass", "Serial off": "Raus", "Serial on": "Rein", "Position": "Achse",
        },
        "meters": {"Bus": "Kfz", "Date": "Abgelesen", "Odometer km": "Tacho"},
    }  # fmt: skip
    roles = {
        "assets": ("host", "installed", "retired"),
        "work_orders": ("order", "date", "host", "part", "event", "unit", "fitted_unit", "position"),
        "meters": ("host", "date", "meter"),
    }
    codes = {"Breakdown": "Z1", "Planned replacement": "Z2", "Overhauled": "Z3", "Fitted": "Z4"}
    meanings = dict(zip(codes.values(), ("failed", "replaced", "renewed", "fitted"), strict=True))
    files = [
        disguised(
            known / f"data/{table}/2026-06.csv", tmp_path / f"exports/list {letter}.csv", headers, codes
        )
        for letter, (table, headers) in zip("abc", tables.items(), strict=True)
    ]
    compileall.compile_dir(tmp_path / "installed", quiet=1)  # as pip does
    with working_on(folder := tmp_path / "depot", PYTHONPATH=str(tmp_path / "installed")) as user:
        user.drop(files)
        for file, (table, headers) in zip(files, tables.items(), strict=True):
            own = dict(zip(headers.values(), roles[table], strict=True))
            user.explain(file.name, table, own, meanings if table == "work_orders" else None)
        assert re.search(r"Z1\s+276", user.card("list b").locator(".words").inner_text())
        user.card("list c").get_by_label("Ages and meters are in").fill("km")
        user.press("Save this table", user.card("list c"))
        user.go("Check")
        assert re.search(r"Alternator\s+47\s+83", user.tab.inner_text("#parts"))
        user.go("Settings")
        user.paste("requests", "Part\tExtension\tAssigned life\r\nBrake lining\t10000\t70000\r\n")
        user.press("Save")
        assert "do not extend" in user.report_after("Run").inner_text()
        assert latest(folder, "units").equals(pd.read_csv(fl.run(known).archived / "units.csv"))

        user.go("What if")
        user.tab.get_by_label("Brake lining, km").fill("4000")
        user.press("Try it")
        assert "extend Brake lining, 4,000 km asked" in user.tab.inner_text("#result")
        user.report_after("Make these the requests, and run")
        user.sign("Brake lining")
    assert latest(folder, "decisions")[["new_limit", "state"]].to_numpy().tolist() == [[74_000, "stands"]]
    # The command finds that the workbench's report is the one that it would make.
    assert fleetlife("run", folder, "--json").json["archived"].endswith("0003_2026-06-30")


def test_the_air_base_and_its_next_month(tmp_path):
    known = part_of_example(tmp_path / "known", "airbase", "part", ["Receiver", "Gyro", "Altimeter"])
    columns = {
        "Date": ("Stichtag", "date"), "Part": ("Baugruppe", "part"), "S/N": ("Werknr", "unit"),
        "Aircraft": ("Kennung", "host"), "Status": ("Lage", "event"), "TSN": ("Std gesamt", "age"),
        "LSN": ("Ldg gesamt", "landings since new"), "TSO": ("Std seit GÜ", "age_since_overhaul"),
        "Date of manufacture": ("Gebaut", "manufactured"), "Last overhaul": ("Letzte GÜ", "overhauled"),
    }  # fmt: skip
    headers = {old: new for old, (new, _) in columns.items()}
    # All but the last months come as one export, which is read sooner than forty-five.
    *earlier, _, _, _ = sorted((known / "data/status").iterdir())
    lists = pd.concat(pd.read_csv(path, dtype=str, keep_default_na=False) for path in earlier)
    for path in earlier:
        path.unlink()
    lists.to_csv(earlier[-1], index=False)
    for path in (known / "data/status").iterdir():
        disguised(path, tmp_path / "exports/status" / path.name, headers)
    for name in ("readings", "limits", "life_limits"):
        shutil.copy(known / f"data/{name}.csv", tmp_path / "exports")
    with working_on(folder := tmp_path / "base") as user:
        user.drop(tmp_path / "exports")
        user.explain("status", "operating", dict(columns.values()))
        user.go("Settings")
        user.go("General")
        user.tab.get_by_label("age unit").fill("hours")
        user.tab.get_by_label("backtest dates").fill("0")
        user.tab.get_by_label("watched from").select_option("first_row")
        user.press("Save")
        user.go("Systems")
        blocks = [
            "Receivers\tReceiver\t\t2\t1",
            "Avionics\t\tReceivers",
            "Avionics\tGyro\t\t2\t1",
            "Avionics\tAltimeter\t\t1\t1",
        ]
        user.paste("blocks", "\n".join(blocks))
        user.paste("systems", "Avionics\t200")
        user.press("Save")
        user.report_after("Run")
        expected = pd.read_csv(fl.run(known).archived / "verdicts.csv")
        assert latest(folder, "verdicts").iloc[:, :7].equals(expected.iloc[:, :7])
        user.sign("Avionics")

        user.go("Files")
        user.drop([disguised(known / "next_month/2026-07.csv", tmp_path / "2026-07.csv", headers)])
        assert "As of 2026-07-31" in user.report_after("Run").inner_text()
        assert latest(folder, "decisions")["state"].item() == "in_doubt"
        user.tab.get_by_role("link", name="What changed").click()
        user.tab.frame_locator("iframe").get_by_text("Changes since 2026-06-30").wait_for()


def test_the_radio_network_from_a_folder_of_logs(tmp_path):
    known = part_of_example(
        tmp_path / "known", "stations", "station", kept := ["RS-01", "RS-02", "RS-03", "RS-10"]
    )
    for station in (one for one in (known / "data/logs").iterdir() if one.name not in kept):
        shutil.rmtree(station)
    columns = {
        "Date": ("Tag", "date"), "Time": ("Um", "time"), "Slot": ("Platz", "position"),
        "Hours": ("Laufzeit", "meter"), "Temp_C": ("Raum", "condition"), "Parameter": ("Was", "parameter"),
        "Value": ("Zahl", "value"), "FaultCode": ("Meldung", "quality"),
    }  # fmt: skip
    for path in (known / "data/logs").rglob("*.csv"):
        disguised(
            path,
            tmp_path / "exports" / path.relative_to(known / "data"),
            {old: new for old, (new, _) in columns.items()},
        )
    records = {
        "Station": "Ort",
        "Slot": "Platz",
        "Block": "Einschub",
        "Installed": "Seit",
        "Date": "Tag",
        "Action": "Arbeit",
    }
    for name in ("stations", "swaps", "limits"):
        disguised(known / f"data/{name}.csv", tmp_path / f"exports/{name}.csv", records)
    with working_on(folder := tmp_path / "radio") as user:
        user.drop(tmp_path / "exports")
        place = {"Ort": "host", "Platz": "position"}
        user.explain("stations.csv", "assets", place | {"Einschub": "part", "Seit": "installed"})
        user.explain(
            "swaps.csv", "work_orders", place | {"Tag": "date", "Arbeit": "event"}, {"replaced": "renewed"}
        )
        user.explain(
            "logs",
            "measurements",
            {"Part of the file's path": "host", **dict(columns.values())},
            {"0": "good"},
        )
        with user.tab.expect_navigation():
            user.card("logs").get_by_role("link", name="More settings").click()
        user.tab.get_by_label("missing values").fill("-999")
        user.tab.get_by_label("warm up minutes").fill("15")
        user.press("Save")
        user.go("Settings")
        user.paste("requests", "PA-100\t20000\t500")
        user.press("Save")
        user.go("General")
        user.tab.get_by_label("age unit").fill("hours")
        user.tab.get_by_label("backtest dates").fill("0")
        user.tab.get_by_label("reference conditions").fill("{Raum: 22}")
        user.press("Save")
        user.report_after("Run")
        with (known / "params.yaml").open("a") as params:
            params.write("parts: {PA-100: {assigned_life: 20000, extension: 500}}\n")
        same = ["part", "unit", "next_maintenance", "gamma_residual_life_lower"]
        assert latest(folder, "units")[same].equals(pd.read_csv(fl.run(known).archived / "units.csv")[same])
        user.go("Decisions")
        user.tab.get_by_text("Sign PA-100").click()
        user.tab.get_by_label("Signed by").fill("Chief engineer")
        user.tab.get_by_label("All that is asked").check()
        user.press("Sign, and run")
        assert "state why you sign more" in user.tab.get_by_role("alert").inner_text()
        user.tab.get_by_label("Reason", exact=True).fill("The maker's bulletin")
        user.report_after("Sign, and run")
    assert latest(folder, "decisions")["beyond_support"].item()


def test_by_keyboard_an_example_runs_survives_a_reload_and_can_be_cancelled(tmp_path):
    with working_on(folder := tmp_path / "demo") as user:
        tab = user.tab
        for _ in range(12):
            tab.keyboard.press("Tab")
            if tab.evaluate("document.activeElement.value") == "depot":
                break
        with tab.expect_navigation():
            tab.keyboard.press("Enter")
        tab.reload()
        tab.locator("#stages [aria-current]").wait_for()
        user.press("Cancel")
        assert "was cancelled" in tab.inner_text("main")
        assert not (folder / "reports/latest").exists()
        assert "Most urgent" in user.report_after("Run").inner_text()
        for name in ("Files", "Check", "What if", "Decisions", "Settings", "Costs and stock", "General"):
            user.go(name)
            assert tab.evaluate("document.documentElement.scrollWidth") <= 1280, name
        with (folder / "params.yaml").open("a") as params:
            params.write("# A remark\n")
        tab.get_by_text("has been changed elsewhere").wait_for()


def test_a_workbook_is_checked_and_each_doubt_takes_one_click(tmp_path):
    log = life_log(units=100).assign(date="01/02/2026")
    log = log.assign(outcome=(log.pop("event") == "running").astype(int), age=log["age"].astype(str))
    log.loc[:2, "age"] = ["soon", "later", "-4"]
    with pd.ExcelWriter(book := tmp_path / "fleet.xlsx") as writer:
        log.rename(columns={"outcome": "Flag"}).to_excel(writer, sheet_name="Units", index=False)
        pd.DataFrame({"Who": ["a", "b"], "Remark": ["c", "d"]}).to_excel(
            writer, sheet_name="Notes", index=False
        )
    with working_on(tmp_path / "book") as user:
        user.drop([book])
        assert "not read" in user.card("Notes").inner_text()
        user.explain("Units", "operating", {"Flag": "event"})
        user.press("The day comes first")
        user.go("Check")
        assert re.search(r"100\s+97\s+0\s+3", user.tab.inner_text("#rows"))
        assert user.tab.locator("#causes tbody td:first-child").all_inner_texts() == ["2", "1"]
        user.press("It means running")
        failures = (log["outcome"][3:] == 0).sum()
        assert re.search(rf"pump\s+97\s+{failures}\s", user.tab.inner_text("#parts"))
        assert not user.tab.get_by_role("button", name="It means running").count()


def test_the_tutorial_as_it_is_written(tmp_path):
    with working_on(folder := tmp_path / "pumps") as user:
        user.drop(sorted((ROOT / "docs/tutorial").glob("*.csv")))
        for word, meaning in {"U": "failed", "T": "removed, not failed"}.items():
            user.card("removals").get_by_label(f"Meaning of {word}").select_option(label=meaning)
        user.press("Save this table", user.card("removals"))
        user.go("Check")
        assert re.search(r"FP-20\s+\d+\s+31\s", user.tab.inner_text("#parts"))
        user.go("Settings")
        user.paste("requests", "FP-20\t3000\t1000\t\t\t4500")
        user.press("Save")
        user.go("General")
        user.tab.get_by_label("usage per day").fill("2.7")
        user.press("Save")
        assert "do not extend" in user.report_after("Run").inner_text()
        user.go("What if")
        user.tab.get_by_label("FP-20, hours").fill("150")
        user.press("Try it")
        user.report_after("Make these the requests, and run")
        user.sign("FP-20")
    assert latest(folder, "decisions")["new_limit"].item() == 3150
