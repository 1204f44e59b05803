// What every printed form shares: its data, the sheet, tables and signatures.
#let data = json(bytes(sys.inputs.data))

#let sheet(title: "", landscape: false, size: 10pt, body) = {
  set document(title: title)
  set text(font: "Libertinus Serif", size: size, lang: "ru", number-width: "tabular")
  set page(
    paper: "a4",
    flipped: landscape,
    margin: if landscape { (x: 12mm, top: 16mm, bottom: 16mm) } else { (left: 20mm, right: 12mm, y: 16mm) },
    footer: context text(8pt, grid(
      columns: (1fr, auto), column-gutter: 2em,
      [#title #if data.demo [ · Демонстрация: данные сгенерированы]],
      [Лист #counter(page).display() из #counter(page).final().first()],
    )),
  )
  set table(stroke: 0.4pt, inset: (x: 3pt, y: 3.5pt), align: center + horizon)
  // A long unbroken word wraps instead of running off the sheet: at its hyphens, where those are enough.
  show regex("[^\s]{28,}"): word => {
    let parts = word.text.split("-")
    if parts.all(part => part.clusters().len() <= 20) { parts.join("-" + sym.zws) } else { word.text.clusters().join(sym.zws) }
  }
  // Initials stay together.
  show regex("\\b\\p{Lu}\\. \\p{Lu}\\."): initials => box(initials)
  body
}

#let headline(title, subtitle: none) = align(center, block(below: 1.2em)[
  #text(1.3em, weight: "bold", title)
  #if subtitle != none [\ #subtitle]
])

// Pairs of a label and its value.
#let facts(pairs) = grid(
  columns: (auto, 1fr), column-gutter: 1em, row-gutter: 0.65em,
  ..pairs.map(((label, value)) => ([#label:], [#value])).flatten(),
)

// A table whose heading repeats on each sheet.
#let listing(header, rows, columns: auto, align: center + horizon) = table(
  columns: if columns == auto { (1fr,) * header.len() } else { columns },
  align: align,
  table.header(..header.map(cell => table.cell(align: center + horizon, [#cell]))),
  ..rows.flatten().map(cell => [#cell]),
)

#let signature(role, name) = block(breakable: false, above: 1.6em, grid(
  columns: (1.3fr, 1fr, 1.2fr), column-gutter: 1em, row-gutter: 3pt, align: (left + bottom, center + bottom, center + bottom),
  [#role], line(length: 100%, stroke: 0.4pt), box(width: 100%, stroke: (bottom: 0.4pt), inset: (bottom: 2pt), [#name]),
  [], text(0.7em)[подпись], text(0.7em)[фамилия, инициалы],
))
