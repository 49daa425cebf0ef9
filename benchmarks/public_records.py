"""The `inputs` that read the public maintenance records as they were published."""

from benchmarks.measure import PUBLIC_DATA

_FOLDER = PUBLIC_DATA / "records"
WATER_MAINS = {
    "assets": {
        "files": str(_FOLDER / "Water_Mains.csv"),
        "columns": {"unit": "WATMAINID", "part": "MATERIAL", "installed": "INSTALLATION_DATE"},
    },
    "work_orders": {
        "files": str(_FOLDER / "Water_Main_Breaks.csv"),
        "columns": {"unit": "ASSETID", "date": "INCIDENT_DATE"},
        "event": "failed",
        "where": {"BREAK_TYPE": "MAIN", "STATUS": "REPAIR COMPLETED"},
        "records_from": "1997-01-01",
    },
}
PREDICTIVE_MAINTENANCE = {
    "assets": {"files": str(_FOLDER / "PdM_machines.csv")},
    "work_orders": [
        {
            "files": str(_FOLDER / "PdM_failures.csv"),
            "columns": {"part": "failure"},
            "event": "failed",
            "records_from": "2020-01-01",
        },
        {"files": str(_FOLDER / "PdM_maint.csv"), "event": "replaced"},
    ],
}
