"use strict";

// Puts the cursor on the first field with an error, so that mending it needs no mouse.
document.querySelector(".is-invalid")?.focus();

// "/" goes to the search box from any page.
document.addEventListener("keydown", (event) => {
  if (event.key !== "/" || event.target.closest("input, textarea, select")) return;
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
