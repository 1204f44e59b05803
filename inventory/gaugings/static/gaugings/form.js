"use strict";

// Shows the fields that the method and the readings call for, and walks through them with Enter.
// The server decides everything again; this only spares the wait.
(() => {
  const form = document.getElementById("gauging-form");
  const sign = form.querySelector(".outcome button");
  const ACCIDENT_MS = 500;
  const all = (selector, root = form) => [...root.querySelectorAll(selector)];
  const onShow = (element) => !element.closest("[hidden]");
  const number = (input) => (input.value.trim() ? Number(input.value.replace(/\s/g, "").replace(",", ".")) : NaN);

  function isNeeded(element) {
    const [control, ...values] = element.dataset.when.split(" ");
    return !control || values.includes(form.elements[control].value);
  }

  function arrangeReadings(step) {
    const cells = all(".cell:not([data-number='0'])", step).filter(isNeeded);
    const inputs = (n) => cells.filter((cell) => cell.dataset.number == n).map((cell) => cell.querySelector("input"));
    const reading = (n) => inputs(n).map(number).reduce((upper, lower) => upper - lower);
    if (!cells.length) return;
    const by = form.elements.level_by.value;
    const tolerance = by === "electronic_tape" ? Number(step.dataset.electronicTolerance) : 1;
    const disagree = Math.abs(reading(1) - reading(2)) > tolerance + 1e-9;
    const usual = by === "gauge" || by === "radar" ? 1 : Number(step.dataset.usual);
    const typed = [1, 2, 3, 4].filter((n) => inputs(n).some((input) => input.value.trim()));
    const most = Math.max(usual, ...typed);
    for (const cell of cells) cell.hidden = cell.dataset.number > (disagree || most > 2 ? 4 : most);
    step.querySelector(".disagree").hidden = !disagree || typed.length === 4;
  }

  function arrange() {
    for (const element of all("[data-when]")) {
      if (!isNeeded(element) || !Number(element.dataset.number)) element.hidden = !isNeeded(element);
    }
    all(".step").forEach(arrangeReadings);
    if (form.elements.tape?.value) document.getElementById("cell-material").hidden = true;
  }

  // With no water, or no check of the base height, there is no second reading to stop at.
  function isSkipped(input) {
    const [, series] = input.name.match(/^(water|base_height)_2$/) ?? [];
    return Boolean(series) && !input.value && !number(form.elements[`${series}_1`]);
  }

  let arrivedAt = -Infinity;
  function moveOn(from) {
    arrange();
    const stops = all("[data-reading], .particulars [required]:not([name=taken_at]), #id_confirmed:not(:checked)");
    const later = (stop) => from.compareDocumentPosition(stop) & Node.DOCUMENT_POSITION_FOLLOWING;
    const next = stops.find((stop) => later(stop) && onShow(stop) && !isSkipped(stop)) ?? sign;
    next.focus();
    next.select?.();
    if (next === sign) arrivedAt = performance.now();
  }

  form.addEventListener("keydown", (event) => {
    if (event.key === "Tab") arrange();
    if (event.key !== "Enter") return;
    if (event.target === sign) {
      // A held or bouncing key must not sign.
      if (event.repeat || performance.now() - arrivedAt < ACCIDENT_MS) event.preventDefault();
    } else if (event.target.matches("input, select")) {
      event.preventDefault();
      if (!event.repeat) moveOn(event.target);
    }
  });
  form.addEventListener("change", arrange);
  form.addEventListener("input", ({ target }) => {
    if (target.name === "confirmed") return;
    if (target.name === "taken_at") delete form.dataset.clock;
    if (target.matches("[data-reading], .step select") && form.elements.confirmed) form.elements.confirmed.checked = false;
    if (target.closest(".step")) all(".field-error", target.closest(".step")).forEach((error) => error.remove());
    target.classList.remove("is-invalid");
    form.classList.add("stale");
  });

  // An answer that was asked for before the box was ticked or cleared must not undo that.
  let confirmed = false;
  form.addEventListener("htmx:beforeSwap", () => (confirmed = Boolean(form.elements.confirmed?.checked)));
  form.addEventListener("htmx:afterSwap", ({ target }) => {
    if (target.id !== "preview") return;
    if (form.elements.confirmed) form.elements.confirmed.checked = confirmed;
    if (document.activeElement === sign) form.querySelector("#id_confirmed:not(:checked)")?.focus();
    form.classList.remove("stale");
    const faulty = all("[data-faulty]").map((remark) => remark.dataset.faulty);
    for (const input of all("[data-reading]")) {
      input.classList.toggle("is-invalid", faulty.includes(input.name) && input !== document.activeElement);
    }
    if (form.elements.tape?.value) document.getElementById("cell-material").hidden = true;
  });

  // The page may lie open for hours: until a reading is typed or the time is changed, the time keeps up.
  const [openedAt, shownAt] = [Date.now(), Date.parse(`${form.elements.taken_at.value}Z`)];
  function keepTime() {
    if (!("clock" in form.dataset)) return;
    form.elements.taken_at.value = new Date(shownAt + Date.now() - openedAt).toISOString().slice(0, 16);
  }
  setInterval(keepTime, 10000);
  form.addEventListener("input", () => (keepTime(), delete form.dataset.clock));

  arrange();
  if (!form.querySelector(".is-invalid")) all("[data-reading]").find(onShow).focus();
})();
