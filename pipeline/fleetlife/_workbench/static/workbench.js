// Dropping files, pasting into tables, following a run, and noticing changes to params.yaml.
"use strict";

// Files

async function filesIn(entry) {
  if (entry.isFile) return [[entry.fullPath.slice(1), await new Promise((done, fail) => entry.file(done, fail))]];
  const reader = entry.createReader();
  const found = [];
  // A folder gives its entries a hundred at a time.
  for (let some; (some = await new Promise((done, fail) => reader.readEntries(done, fail))).length; ) {
    for (const inner of some) found.push(...(await filesIn(inner)));
  }
  return found;
}

async function upload(zone, files) {
  const error = zone.querySelector(".error");
  const bar = zone.querySelector("progress");
  if (files.reduce((bytes, [, file]) => bytes + file.size, 0) > zone.dataset.most) {
    error.textContent = zone.dataset.tooLarge;
    return;
  }
  const body = new FormData();
  for (const [path, file] of files) body.append("files", file, path);
  bar.hidden = false;
  try {
    const answer = await fetch(zone.action, { method: "POST", body, headers: { Accept: "application/json" } });
    if (answer.ok) return location.assign((await answer.json()).next);
    const page = new DOMParser().parseFromString(await answer.text(), "text/html");
    error.textContent = page.querySelector("[role=alert]")?.textContent ?? page.body.textContent;
  } catch {
    error.textContent = zone.dataset.failed;
  }
  bar.hidden = true;
}

function offerDropping(zone) {
  zone.addEventListener("change", ({ target }) =>
    upload(zone, [...target.files].map((file) => [file.webkitRelativePath || file.name, file])),
  );
  addEventListener("dragover", (event) => {
    event.preventDefault();
    document.body.classList.add("dropping");
  });
  addEventListener("dragleave", () => document.body.classList.remove("dropping"));
  addEventListener("drop", async (event) => {
    event.preventDefault();
    document.body.classList.remove("dropping");
    const items = [...event.dataTransfer.items].filter((item) => item.kind === "file");
    const found = items.map((item) => {
      const [entry, file] = [item.webkitGetAsEntry(), item.getAsFile()];
      return entry ? filesIn(entry) : [[file.name, file]];
    });
    if (found.length) upload(zone, (await Promise.all(found)).flat());
  });
}

// Tables

function offerEditing(table) {
  const body = table.tBodies[0];
  const blank = table.parentElement.nextElementSibling.content.firstElementChild;
  const plain = (text) => text.toLowerCase().replace(/[\s_.]+/g, "");
  const headings = [...table.querySelectorAll("th")].map((cell) => [cell.textContent, cell.dataset.key].map(plain));
  const columnOf = (heading) => headings.findIndex((names) => names.includes(plain(heading)));
  const fields = (row) => [...row.querySelectorAll("input")];
  const isEmpty = (row) => fields(row).every((field) => !field.value);
  const addRow = () => body.appendChild(blank.cloneNode(true));
  const keepEmptyRow = () => (body.rows.length && isEmpty(body.lastElementChild)) || addRow();

  body.addEventListener("input", keepEmptyRow);
  body.addEventListener("click", ({ target }) => {
    if (!target.matches(".remove")) return;
    const row = target.closest("tr");
    const next = row.nextElementSibling;
    row.remove();
    keepEmptyRow();
    fields(next ?? body.lastElementChild)[0].focus();
  });
  body.addEventListener("paste", (event) => {
    const text = event.clipboardData.getData("text/plain").replace(/\r/g, "").replace(/\n+$/, "");
    if (!/[\t\n]/.test(text)) return;
    event.preventDefault();
    const lines = text.split("\n").map((line) => line.split("\t"));
    const start = event.target.closest("td");
    // With a row of headings, the columns go by name, and so do rows that the table already has.
    const hasHeadings = lines[0].filter((cell) => columnOf(cell) >= 0).length > 1;
    const columns = hasHeadings ? lines.shift().map(columnOf) : lines[0].map((_, at) => start.cellIndex + at);
    let row = start.parentElement;
    for (const cells of lines) {
      if (table.dataset.byName && columns.includes(0)) {
        const name = cells[columns.indexOf(0)].trim();
        row = [...body.rows].find((one) => fields(one)[0].value === name) ?? [...body.rows].find(isEmpty);
      }
      row ??= addRow();
      cells.forEach((cell, at) => {
        const field = fields(row)[columns[at]];
        if (field) field.value = cell.trim();
      });
      row = row.nextElementSibling;
    }
    keepEmptyRow();
  });
}

// A run

async function follow(stages) {
  const state = await (await fetch("/run/state")).json();
  if (!state.running) return location.reload();
  [...stages.children].forEach((stage, number) => {
    stage.classList.toggle("done", number < state.stage);
    stage.ariaCurrent = number === state.stage ? "step" : null;
  });
  const bar = stages.children[state.stage].querySelector("progress");
  if (state.total) Object.assign(bar, { max: state.total, value: state.done });
  setTimeout(follow, 300, stages);
}

async function noticeChanges() {
  const answer = await fetch("/version").catch(() => null);
  if (answer?.ok) document.getElementById("changed").hidden = (await answer.json()).version === document.body.dataset.version;
}

document.querySelectorAll(".drop").forEach(offerDropping);
document.querySelectorAll("table.grid").forEach(offerEditing);
document.querySelectorAll("#stages").forEach(follow);
document.querySelector("[aria-invalid]")?.focus();
if (document.querySelector("[name=version]")) setInterval(noticeChanges, 2000);
addEventListener("submit", (event) => {
  // A second press would sign or save twice.
  if (event.target.ariaBusy) event.preventDefault();
  event.target.ariaBusy = "true";
});
addEventListener("pageshow", () => document.querySelectorAll("form").forEach((form) => (form.ariaBusy = null)));
