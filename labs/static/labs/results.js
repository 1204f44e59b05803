// Offers the instruments that fit how the density was measured, beginning with the one used last.
document.addEventListener("DOMContentLoaded", () => {
  const [by, instrument, correction] = ["density__by", "instrument", "density__correction_kg_m3"].map((name) =>
    document.querySelector(`.lab-form [name="${name}"]`),
  );
  if (!by) return;
  const KINDS = { hydrometer_15: "hydrometer", hydrometer_20: "hydrometer", meter: "density_meter" };
  const kindOf = (option) => option.dataset.kind;

  // A field that holds something stays in sight, so that nothing is sent unseen.
  function offer() {
    const kind = KINDS[by.value];
    for (const option of instrument.options) {
      option.hidden = option.disabled = Boolean(kind && option.value && !option.selected && kindOf(option) !== kind);
    }
    instrument.closest(".field").hidden = !by.value && !instrument.value;
    correction.closest(".field").hidden = !kind && !correction.value;
  }

  by.addEventListener("input", () => {
    const kind = KINDS[by.value];
    if (!kind || kindOf(instrument.selectedOptions[0]) !== kind) {
      const last = [...instrument.options].find((each) => kindOf(each) === kind && "lastUsed" in each.dataset);
      instrument.value = last ? last.value : "";
    }
    offer();
  });
  offer();
});
