"""Runs the manual's examples, and writes their output and pictures: python -m tests.manual

- A `console` block is run. If it shows any output, that is the commands' own.
- A `python` block is run. An `output` block after it holds what it printed.
- A `yaml` block whose first line is a comment with a file's name is saved as that file.
- A picture whose title is the address of a report's page is a screenshot of it, at that point in the text.
- A picture whose title is `workbench` shows the workbench, with the tutorial's exports just dropped on it.
"""

import io
import re
import shlex
import shutil
import tempfile
import textwrap
from contextlib import chdir, redirect_stdout
from pathlib import Path

import matplotlib as mpl
from PIL import Image, PngImagePlugin

from tests import reference_pages
from tests.browser import chromium
from tests.command import fleetlife
from tests.support import ROOT
from tests.workbench.served import Tab, guarded, server

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
PIECE = re.compile(
    r"^```(?P<language>\w+)\n(?P<code>.*?)^```|^!\[[^\n]*?\]\((?P<picture>\S+) \"(?P<address>\S+)\"\)",
    re.MULTILINE | re.DOTALL,
)
WIDTH, SCREEN = 110, {"width": 1180, "height": 900}


def replayed(page, example, folder, picture):
    """The page as it should be. `picture` is called with the file and the address of each picture."""
    mpl.use("agg")
    shutil.copytree(example, folder)
    for export in (ROOT / "docs" / "tutorial").glob("*.csv"):
        shutil.copy(export, folder)
    names, printed = {}, [""]

    def piece(found):
        language, code = found["language"], found["code"]
        if found["address"] == "workbench":
            with _exports_dropped(folder / "dropped" / "pumps") as address:
                picture(page.parent / found["picture"], address)
        elif found["picture"]:
            picture(page.parent / found["picture"], f"{folder.as_uri()}/{found['address']}")
        elif language == "python":
            with redirect_stdout(io.StringIO()) as out:
                exec(code, names)
            printed.append(out.getvalue())
        elif language == "output":
            return f"```output\n{_tidy(printed[-1])}```"
        elif language == "console":
            return f"```console\n{_session(code, folder)}```"
        elif language == "yaml" and (named := re.match(r"# (\S+\.yaml)\n", code)):
            Path(named[1]).write_text(code, encoding="utf-8")
        return found[0]

    with chdir(folder):
        return PIECE.sub(piece, page.read_text(encoding="utf-8"))


def _exports_dropped(project):
    exports = sorted((ROOT / "docs" / "tutorial").glob("*.csv"))
    with guarded(project) as guard:
        Tab(guard).post("/drop", files=[(io.BytesIO(one.read_bytes()), one.name) for one in exports])
    return server(project)


def _session(code, folder):
    commands, session = re.findall(r"^\$ (.*)\n", code, re.MULTILINE), ""
    for command in commands:
        program, *arguments = shlex.split(command, comments=True)
        outcome = fleetlife(*arguments)
        assert (program, outcome.code) == ("fleetlife", 0), f"{command}\n{outcome.err}"
        session += f"$ {command}\n" + _tidy((outcome.err + outcome.out).replace(str(folder), "..."))
    return session if code.count("\n") > len(commands) else code


def _tidy(output):
    """Sentences are folded, as on a terminal. Tables are not."""
    lines = [line.rstrip() for line in output.rstrip().splitlines()]
    is_table = re.compile(r"\S {2,}\S|─").search
    return "".join(
        (line if is_table(line) else textwrap.fill(line, WIDTH, subsequent_indent="  ")) + "\n"
        for line in lines
    )


def shown_text(tab, address):
    """Without hashes and the version, which change with any edit of the code."""
    tab.goto("about:blank")
    tab.set_viewport_size(SCREEN)
    tab.goto(address)
    words = " ".join(tab.inner_text("body").split())
    return re.sub(r"\b[0-9a-f]{12,}\b|fleetlife \d[\d.]*", "", words)


def pictured_text(path):
    with Image.open(path) as image:
        return image.text["Description"]


def _take(tab, path, address):
    text = shown_text(tab, address)
    about = PngImagePlugin.PngInfo()
    about.add_itxt("Description", text, zip=True)
    height = tab.evaluate("document.body.offsetHeight")
    top = {
        "x": 0,
        "y": 0,
        **SCREEN,
        "height": height if "/decisions/" in address else min(height, SCREEN["height"]),
    }
    image = Image.open(io.BytesIO(tab.screenshot(full_page=True, clip=top)))
    image.quantize(method=Image.Quantize.FASTOCTREE).save(path, pnginfo=about, optimize=True)


def main():
    for path, text in list(reference_pages.pages()):
        path.write_text(text, encoding="utf-8")
    with tempfile.TemporaryDirectory() as scratch, chromium() as browser:
        example, tab = Path(scratch, "example"), browser.new_page()
        assert fleetlife("init", example, "--example").code == fleetlife("run", example).code == 0
        for number, page in enumerate(PAGES):
            text = replayed(page, example, Path(scratch, str(number)), lambda *shot: _take(tab, *shot))
            page.write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main()
