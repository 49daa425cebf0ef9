"""Exports whose columns, headers and spelling change from month to month."""

import random

import pytest

from tests.exports import Folder, cited
from tests.support import refused

HEAD = "Part,Serial,Date,TSN,Status / "
MAY = HEAD + "P,001,2025-05-31,100,S / P,002,2025-05-20,300,F"
JUNE = "P,001,2025-06-30,130,S / P,002,2025-05-20,300,F"
BOTH = [("001", 100), ("001", 130), ("002", 300)]
HEADERS = {
    "part": ["P/N", "Тип", "PART NUMBER"],
    "unit": ["S/N", "Зав. №", "Reg", "Tag"],
    "date": ["Date", "Дата", "Report date"],
    "age": ["TSN, h", "Наробіток, год", "Наработка (ч)"],
    "event": ["Status", "Стан"],
}


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path)


def test_two_years_of_changing_snapshots_equal_one_clean_log(tmp_path):
    untidy, clean, rng = Folder(tmp_path / "untidy"), ["part,unit,date,age,event"], random.Random(1)
    for month in range(24):
        day, roles = f"{2024 + month // 12}-{month % 12 + 1:02}-28", rng.sample(list(HEADERS), len(HEADERS))
        lines = [";".join(rng.choice(HEADERS[role]) for role in roles)]
        for unit in range(1, 7):
            life = 5 * unit
            row = {
                "part": "P",
                "unit": f"{unit:03}",
                "date": day,
                "age": str(unit + 50 * min(month, life)),
                "event": "F" if month >= life else "S",
            }
            clean += [",".join(row.values())] * (month <= life)
            if month % 2:
                row |= {"unit": str(unit), "date": ".".join(day.split("-")[::-1])}
            lines.append(";".join(row[role] for role in roles))
        untidy.add(f"operating/{rng.random()}.csv", " / ".join(lines))
    untidy.run(inputs={"operating": {"columns": {"unit": ["Reg", "Tag"]}}})
    expected = Folder(tmp_path / "clean").add("operating.csv", " / ".join(clean)).run()
    assert untidy.part("P").operating.equals(expected.part("P").operating)


@pytest.mark.parametrize(("role", "header"), [("unit", "Serial"), ("part", "Part")])
def test_a_header_that_is_no_longer_recognised_is_a_question(folder, role, header):
    folder.add("operating/5.csv", MAY).add("operating/6.csv", HEAD.replace(header, "Xy") + JUNE)
    with refused("header_not_recognised", role=role, header=header, new_headers=["Xy"]) as caught:
        folder.run()
    assert (caught.value.file, caught.value.setting) == ("data/operating/6.csv", "columns")
    assert f"{role}: ['{header}', HEADER]" in str(caught.value)
    folder.run(inputs={"operating": {"columns": {role: [header, "Xy"]}}})
    assert folder.log("unit", "age", part="P") == BOTH


def test_a_list_of_failures_may_lack_the_status(folder):
    folder.add("operating/5.csv", MAY)
    folder.add("operating/6.csv", "Part,Serial,Date,TSN,Remark / P,001,2025-06-09,110,leak")
    with refused("header_not_recognised", role="event"):
        folder.run()
    folder.run(inputs={"operating": {"columns": {"event": ["Status", None]}}})
    assert [event for (event,) in folder.log("event", part="P")] == ["running", "failed", "failed"]


def test_an_export_without_serials_or_dates_is_pointed_out(folder):
    folder.add("operating/5.csv", MAY).add("operating/6.csv", "Part,TSN,Status / P,130,S").run()
    assert {finding.figures["role"] for finding in folder.found("role_missing_in_export")} == {"unit", "date"}


def test_serials_match_across_exports_but_not_within_one(folder):
    folder.add("operating/1.csv", "unit,age,event / AC-7,1,S / 01,1,S / 1,1,S")
    folder.add("operating/2.csv", "unit,age,event / АС-7,2,S / 01,2,S / 1,3,S").run()
    assert folder.log("unit", "age") == [("01", 2), ("1", 3), ("AC-7", 2)]


def test_names_that_put_undated_exports_out_of_order_are_a_question(folder):
    for month, age in (("may", 100), ("june", 130)):
        folder.add(f"operating/{month}.csv", f"unit,age,event / a,{age},S / b,{age},S / c,{age},S")
    with refused("exports_out_of_order", file="data/operating/may.csv", row=2) as caught:
        folder.run()
    assert cited(caught.value.message) == [("operating/june.csv", 2)]


@pytest.mark.parametrize("limited", ["Leak, mA", "LEAK (mA)", "leak", ""])
def test_a_respelt_parameter_keeps_its_limit(folder, limited):
    folder.add("measurements/1.csv", "unit;age;Leak, mA / a;1;1 / a;2;2")
    folder.add("measurements/2.csv", "unit;age;LEAK (mA) / a;2;2 / a;3;3")
    part = folder.add("limits.csv", f"parameter;limit / {limited};9").run().part()
    assert part.measurements["value"].tolist() == [1, 2, 3]
    assert part.limits["parameter"].tolist() == ["Leak, mA"]


@pytest.mark.parametrize("respelt", ["Vibr.", "Ｖｉｂｒ", "ＶＩＢＲ．"])
def test_a_final_stop_or_full_width_letters_make_no_new_parameter(folder, respelt):
    folder.add("measurements/1.csv", "unit,age,Vibr / a,1,1")
    folder.add("measurements/2.csv", f"unit,age,{respelt} / a,2,2")
    folder.add("measurements/3.csv", f"unit,age,parameter,value / a,3,{respelt},3")
    part = folder.add("limits.csv", f"parameter,limit / {respelt},9").run().part()
    assert part.measurements["parameter"].tolist() == ["Vibr"] * 3
    assert part.limits["parameter"].tolist() == ["Vibr"]
    assert not folder.found("parameter_renamed")


def test_a_point_within_a_name_keeps_parameters_apart(folder):
    folder.add("measurements/1.csv", "unit,age,U3.3 / a,1,1").add(
        "measurements/2.csv", "unit,age,U33 / a,2,2"
    )
    assert folder.run().part().measurements["parameter"].nunique() == 2


def test_parameters_read_side_by_side_or_with_other_signs_stay_apart(folder):
    folder.add("measurements/1.csv", "unit,age,U,u,+5V / a,1,1,2,3")
    folder.add("measurements/2.csv", "unit,age,-5V / a,1,4")
    assert len(folder.run().part().measurements["parameter"].unique()) == 4


def test_a_renamed_parameter_is_pointed_out_and_can_be_joined(folder):
    folder.add("measurements/1.csv", "unit,age,Leakage / a,1,1").add(
        "measurements/2.csv", "unit,age,I / a,2,2"
    )
    (renamed,) = folder.add("limits.csv", "parameter,limit / Leakage,9").run().found("parameter_renamed")
    assert "{'I': 'Leakage'}" in renamed.text
    folder.run(inputs={"measurements": {"parameters": {"I": "Leakage"}}})
    assert folder.part().measurements["parameter"].tolist() == ["Leakage"] * 2
    assert not folder.found("parameter_renamed")
