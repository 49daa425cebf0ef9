import pytest

from fleetlife._base.frames import read_frame
from tests.exports import Folder


class Department(Folder):
    def keeps(self, **tables):
        for name, rows in tables.items():
            self.add(f"{name}.csv", rows)
        return self

    def history(self, *columns, **chosen):
        rows = read_frame(self.validated / "history.arrow")
        rows["date"] = rows["date"].dt.strftime("%Y-%m-%d")
        for name, value in chosen.items():
            rows = rows[rows[name] == value]
        return list(rows[list(columns)].itertuples(index=False, name=None))

    def ends(self, **chosen):
        """The age, event and state with which each unit's history ends."""
        return {
            unit: tuple(end) for unit, *end in self.history("unit", "age", "event", "service_state", **chosen)
        }

    def failure_ages(self):
        return sorted(age for (age,) in self.history("age", event="failed"))

    def counts(self, table="work_orders"):
        return self.manifest.counts[table].model_dump(exclude_defaults=True)


@pytest.fixture
def department(tmp_path):
    return Department(tmp_path)
