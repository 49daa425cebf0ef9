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
    const shown = rows.filter((row) => !row.hidden).length;
    list.querySelector("output").textContent = `${shown} of ${rows.length} rows`;
  };
  list.addEventListener("input", filter);
  filter();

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
    });
  });
}
