"""Takes a project through the five stages for the workbench, and prints its progress as lines of JSON."""

import gc
import json
import sys
import traceback
from contextlib import closing
from pathlib import Path

from fleetlife._base.errors import DEBUG_VARIABLE, FleetlifeError
from fleetlife._base.messages import on_commands, verbatim
from fleetlife._project.runner import GC_THRESHOLD, Runner


def _tell(**state: object) -> None:
    print(json.dumps(state), flush=True)


def _run(directory: Path) -> None:
    with closing(Runner(progress=lambda _, done, total: _tell(done=done, total=total))) as runner:
        runner.start_early()
        from fleetlife._project import run

        with run.open_project(directory, run.project_settings(directory), runner=runner) as project:
            for number, stage in enumerate((run.ingest, run.validate, run.fit, run.assess)):
                _tell(stage=number, done=0, total=0)
                stage(project)
            _tell(stage=4, done=0, total=0)
            _tell(issued=run.report(project).issued.name)


if __name__ == "__main__":
    gc.set_threshold(GC_THRESHOLD)
    try:
        _run(Path(sys.argv[1]))
    except FleetlifeError as refusal:
        _tell(error=refusal.message.packed)
    except Exception as fault:
        traceback.print_exc()
        told = on_commands.fault(error=f"{type(fault).__name__}: {fault}", variable=DEBUG_VARIABLE)
        _tell(error=verbatim(str(told)).packed)
