const collator = new Intl.Collator("en", { numeric: true });

// Cells with no number, such as a missed target, go last in both directions.
function sortBy(heading) {
  const table = heading.closest("table");
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of table.querySelectorAll("th")) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const isText = heading.classList.contains("t");
  const keyed = Array.from(table.tBodies[0].rows, (row) => {
    const text = row.cells[heading.cellIndex].textContent;
    return { row, text, value: isText ? NaN : parseFloat(text) };
  });
  keyed.sort(
    (a, b) =>
      isNaN(a.value) - isNaN(b.value) ||
      sign * (isNaN(a.value) ? collator.compare(a.text, b.text) : a.value - b.value),
  );
  table.tBodies[0].replaceChildren();
  for (const { row } of keyed) table.tBodies[0].append(row);
}

for (const heading of document.querySelectorAll("table.sortable th[scope=col]")) {
  heading.addEventListener("click", () => sortBy(heading));
}

document.getElementById("filter")?.addEventListener("input", (event) => {
  const wanted = event.target.value.trim().toLowerCase();
  for (const figure of document.querySelectorAll(".grid figure")) {
    figure.hidden = !figure.firstElementChild.textContent.toLowerCase().includes(wanted);
  }
});
