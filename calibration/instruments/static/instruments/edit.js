"use strict";

// Shows only the fields that the chosen kind of instrument has. The others are emptied.
(() => {
  const byKind = JSON.parse(document.getElementById("fields-by-kind").textContent);
  const optional = new Set(Object.values(byKind).flat());
  const kind = document.querySelector("main [name=kind]");

  function show() {
    for (const name of optional) {
      const field = document.querySelector(`[data-field=${name}]`);
      const control = field.querySelector("input, select");
      field.hidden = Boolean(kind.value) && !byKind[kind.value].includes(name);
      if (!field.hidden) continue;
      if (control.type === "checkbox") control.checked = false;
      else control.value = name === "material" ? "steel" : "";
    }
  }

  kind.addEventListener("change", show);
  show();
})();
