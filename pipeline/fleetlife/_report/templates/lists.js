// Sorts, filters and searches each list. The page is whole without this.
const collator = new Intl.Collator(undefined, { numeric: true, sensitivity: "base" });

function compare(one, other, direction) {
  const numeric = "key" in one.dataset;
  const [a, b] = [one, other].map((cell) => (numeric ? cell.dataset.key : cell.textContent.trim()));
  if (a === "" || b === "") return (a === "") - (b === "");
  return direction * (numeric ? a - b : collator.compare(a, b));
}

for (const list of document.querySelectorAll(".list")) {
  const body = list.querySelector("tbody");
  const rows = [...body.rows];
  const headings = [...list.querySelectorAll("th")];
  const search = list.querySelector("input");
  const choices = [...list.querySelectorAll("select")];
  const texts = rows.map((row) => row.textContent.toLowerCase());

  const filter = () => {
    const words = search.value.toLowerCase().split(/\s+/);
    rows.forEach((row, number) => {
      const chosen = choices.every((choice) => !choice.value || row.dataset[choice.name] === choice.value);
      row.hidden = !(chosen && words.every((word) => texts[number].includes(word)));
    });
    const shown = [...body.rows].filter((row) => !row.hidden);
    const counts = { listed: localNumber(shown.length), rows: localNumber(rows.length) };
    list.querySelector("output").textContent = _("{listed} of {rows} rows", counts);
    // Whoever has filtered a list wants all that it shows on paper too.
    const chosen = [...choices.filter((one) => one.value).map((one) => one.selectedOptions[0].text), search.value.trim()].filter(Boolean).join("; ");
    const most = chosen ? Infinity : Number(list.dataset.printed ?? Infinity);
    shown.forEach((row, at) => row.classList.toggle("screen-only", at >= most));
    const first = shown.length > most ? _("The first {printed} of {rows} rows are printed.", { ...counts, printed: most }) : "";
    list.querySelector(".printed").textContent = chosen ? _("{listed} of {rows} rows are printed, filtered by: {chosen}.", { ...counts, chosen }) : first;
  };
  keepInStep(list, filter);

  headings.forEach((heading, column) => {
    heading.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" && event.key !== " ") return;
      event.preventDefault();
      heading.click();
    });
    heading.addEventListener("click", () => {
      const direction = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
      headings.forEach((other) => other.removeAttribute("aria-sort"));
      heading.setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
      body.append(...[...rows].sort((a, b) => compare(a.cells[column], b.cells[column], direction)));
      filter();
    });
  });
}
