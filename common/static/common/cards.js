"use strict";

// A table in a `.table-responsive.cards` box shows each row as a card while it is too wide for the box.
// It needs one row of headings and no merged cells.
(() => {
  const LONG_TEXT = 26;
  const fittedWidths = new WeakMap();

  function labelCells(table) {
    const labels = [...table.tHead.rows[0].cells].map((cell) => cell.textContent.trim());
    for (const cell of table.querySelectorAll("td:not([data-label])")) {
      cell.dataset.label = labels[cell.cellIndex] ?? "";
      cell.classList.toggle("bare-number", /^\d+$/.test(cell.textContent.trim()));
      cell.classList.toggle("long", !cell.matches(".number") && cell.textContent.trim().length > LONG_TEXT);
    }
  }

  function fit(box) {
    if (box.closest("details:not([open])") || fittedWidths.get(box) === box.offsetWidth) return;
    fittedWidths.set(box, box.offsetWidth);
    box.classList.remove("as-cards");
    if (box.scrollWidth <= box.clientWidth + 1) return;
    labelCells(box.querySelector("table"));
    box.classList.add("as-cards");
  }

  // Fitting changes the box's height, which must not happen while sizes are being reported.
  const widths = new ResizeObserver((entries) => requestAnimationFrame(() => entries.forEach((each) => fit(each.target))));

  function watch() {
    for (const box of document.querySelectorAll(".table-responsive.cards")) {
      fit(box);
      widths.observe(box);
    }
  }

  watch();
  document.addEventListener("htmx:afterSettle", watch);
  document.addEventListener("toggle", watch, true);
})();
