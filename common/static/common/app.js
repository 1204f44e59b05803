"use strict";

// The cursor starts on the first field with an error, or on a form's first field if that is still to be typed.
// Not so on a touch screen, where the keyboard would cover the page.
const firstField = document.querySelector("main form[method=post] .fields :is(input, select, textarea)");
const isToBeTyped = firstField?.matches("[type=text], [type=password], textarea") && !firstField.value;
const faultyField = document.querySelector(".is-invalid");
if (faultyField) faultyField.focus();
else if (isToBeTyped && matchMedia("(pointer: fine)").matches) firstField.focus({ preventScroll: true });

// A first site is most likely where its administrator is.
for (const select of document.querySelectorAll("[data-browser-zone]")) {
  const zone = Intl.DateTimeFormat().resolvedOptions().timeZone;
  if ([...select.options].some((option) => option.value === zone)) select.value = zone;
}

// "/" goes to the search box from any page, and from the field where the cursor started while that is empty.
document.addEventListener("keydown", (event) => {
  const isUntouched = event.target === firstField && firstField.type === "text" && !firstField.value;
  if (event.key !== "/" || (event.target.closest("input, textarea, select") && !isUntouched)) return;
  event.preventDefault();
  [...document.querySelectorAll("[role=search] input")].find((box) => box.offsetParent)?.focus();
});

// A page that updates itself must not look current when it has stopped doing so.
document.addEventListener("htmx:afterRequest", (event) => {
  if (event.detail.xhr.status >= 200 && event.detail.xhr.status < 400) document.getElementById("connection-lost").hidden = true;
});
for (const failure of ["htmx:sendError", "htmx:responseError"]) {
  document.addEventListener(failure, () => (document.getElementById("connection-lost").hidden = false));
}

// A form that takes a while to save says so.
document.addEventListener("submit", (event) => {
  for (const note of event.target.querySelectorAll("[data-while-sending]")) {
    note.hidden = false;
    note.scrollIntoView({ block: "nearest" });
  }
});
window.addEventListener("pageshow", () => document.querySelectorAll("[data-while-sending]").forEach((note) => (note.hidden = true)));
