#import "/common/print/base.typ": *
#let count = data.keys.len()
#show: sheet.with(title: data.subject, landscape: true, size: if count > 20 { 7pt } else { 7.5pt })

#text(9pt, data.owner)
#align(center, block(below: 1.2em)[#text(12pt, weight: "bold", data.title) \ #text(10pt, data.subject)])

#let symbols(body) = {
  show regex("(δH|H|W)[бмх]\.[а-я]+"): symbol => {
    let at = symbol.text.position(regex("[бмх]"))
    [#emph(symbol.text.slice(0, at))#sub(typographic: false, size: 0.8em, symbol.text.slice(at))]
  }
  set par(leading: 0.35em)
  show "кг/м³": box
  body
}
#let upright(title, length) = rotate(-90deg, reflow: true, box(width: length, title))
#let top = data.heading.map(each => if each.under.len() > 0 {
  table.cell(colspan: each.under.len(), symbols(each.title))
} else {
  table.cell(rowspan: 2, symbols(upright(each.title, 34mm)))
})
#let under = data.heading.map(each => each.under).flatten().map(title => symbols(upright(title, 24mm)))
#let width(key) = if key == "operator" { 2.5fr } else if key == "number" { 0.58fr } else if key == "date" { 1.2fr } else if (
  key.ends-with("_t") or key.ends-with("volume_m3")
) { 1.25fr } else if key in ("time", "temperature_c", "roof_gap_change_mm", "water_mm") { 0.68fr } else { 0.85fr }

#table(
  columns: data.keys.map(width),
  inset: (x: 2pt, y: 4.5pt),
  align: (x, y) => horizon + if y < 3 or x < 3 { center } else if x == count - 1 { left } else { right },
  table.header(..top, ..under, ..range(1, count + 1).map(str)),
  ..data.rows.flatten(),
)
#if data.rows.len() == 0 { align(center)[За этот период замеров нет.] }
#for note in data.notes [#note \ ]
