"use strict";

// The address names the open tab, or something on it, so that links, "back" and reloading keep one's place.
function openNamedTab() {
  const pane = document.getElementById(location.hash.slice(1))?.closest(".tab-pane");
  if (pane) bootstrap.Tab.getOrCreateInstance(document.getElementById(`${pane.id}-tab`)).show();
}
openNamedTab();
window.addEventListener("hashchange", openNamedTab);
document.addEventListener("shown.bs.tab", (event) => history.replaceState(null, "", event.target.dataset.bsTarget));
