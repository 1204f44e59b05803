// Every print of a verification: a list of blocks, composed in calibration/protocols/prints/.
#import "/common/print/base.typ": *
#show: sheet.with(title: data.title)
#set page(header: align(right, text(9pt, weight: "bold", data.mark)))

// Our own headings write a subscript as H_{б}. Users' text never comes through here.
#let symbols(words) = {
  show regex("_\{[^}]+\}"): found => sub(found.text.slice(2, -1))
  words
}

#let blank(width) = box(width: width, stroke: (bottom: 0.4pt))

#let grid-block(item) = {
  block(sticky: true, above: 1.3em, below: 0.5em, symbols[#item.caption #h(1fr) #item.note])
  set text(item.size * 1pt)
  block(breakable: item.rows.len() > 12 and "whole" not in item, table(
    columns: item.widths.map(width => width * 1fr),
    inset: (x: 2pt, y: if item.rows.len() > 20 { 2.8pt } else { 4pt }),
    table.header(..item.head.map(((words, across, down)) => table.cell(colspan: across, rowspan: down, symbols(words)))),
    ..item.rows.flatten().map(cell => [#cell]),
  ))
}

#let title-page(item) = {
  set text(12pt)
  align(right, box(width: 75mm, align(left)[
    УТВЕРЖДАЮ \ #v(0.8em) #blank(100%) \
    #if item.approver == "" { v(0.8em); blank(100%) } else { text(0.7em, item.approver) } \ #v(0.3em)
    «#blank(8mm)» #blank(30mm) 20#blank(7mm) г.
  ]))
  // The gaps give way to long names, so that the signature stays on this sheet.
  v(4fr)
  headline("ГРАДУИРОВОЧНАЯ ТАБЛИЦА", subtitle: item.subtitle)
  align(center, text(1.2em, item.tank))
  v(1.5fr)
  facts(item.facts)
  v(4mm)
  if item.note != "" { block(item.note); v(4mm) }
  facts(item.due)
  v(2fr)
  align(right, box(width: 95mm, grid(
    columns: 1fr, row-gutter: 3pt, align: center,
    align(left)[Поверитель], v(7mm), line(length: 100%, stroke: 0.4pt), text(0.7em)[подпись], v(4mm),
    item.signer, line(length: 100%, stroke: 0.4pt), text(0.7em)[должность, инициалы, фамилия],
  )))
  v(2fr)
}

// A section of the tank. Heights come as shares of the drawing's height.
#let sketch(item) = block(above: 22mm, below: 12mm, width: 100%, height: 130mm, {
  let y(share) = 130mm * (1 - share)
  let (west, east, hatch) = (5mm, 95mm, 75mm)
  let wall = if item.concrete { 3pt + luma(110) } else { 1.2pt + black }
  let stroke-of(from, to, stroke) = place(line(start: from, end: to, stroke: stroke))
  place(dx: west, dy: y(item.wall), rect(width: east - west, height: 130mm * item.wall, stroke: wall))
  for seam in item.seams { stroke-of((west, y(seam)), (east, y(seam)), 0.3pt + luma(130)) }
  let neck = calc.max(item.hatch - item.wall, 0)
  place(dx: hatch - 4mm, dy: y(item.wall + neck), rect(width: 8mm, height: 130mm * neck, stroke: 1pt))
  // The tape and its weight.
  stroke-of((hatch, y(item.hatch)), (hatch, y(0)), 0.5pt)
  place(dx: hatch - 1mm, dy: y(0) - 3mm, polygon(fill: black, (0mm, 0mm), (2mm, 0mm), (1mm, 3mm)))
  for mark in item.marks {
    let start = if mark.at >= item.hatch { hatch } else { west }
    stroke-of((start, y(mark.at)), (east + 4mm, y(mark.at)), (thickness: 0.5pt, dash: "dashed"))
    stroke-of((east + 4mm, y(mark.at)), (east + 14mm, y(mark.label_at)), 0.4pt)
    place(dx: east + 15mm, dy: y(mark.label_at) - 1.2mm, mark.text)
  }
})

#for item in data.blocks {
  if item.kind == "headline" { headline(item.text, subtitle: item.subtitle) }
  else if item.kind == "table" { grid-block(item) }
  else if item.kind == "facts" { block(above: 1.2em, facts(item.pairs)) }
  else if item.kind == "line" { block(above: 1.2em, symbols(item.text)) }
  else if item.kind == "text" { block(above: 1.2em, sticky: true)[*#item.heading* \ #item.lines.join(linebreak())] }
  else if item.kind == "signature" { signature(item.role, item.name) }
  else if item.kind == "dated" { block(above: 1.6em)[«#blank(8mm)» #blank(30mm) 20#blank(7mm) г.] }
  else if item.kind == "title_page" { title-page(item) }
  else if item.kind == "sketch" { sketch(item) }
  else if item.kind == "new_page" { pagebreak(weak: true) }
  else { panic("unknown block", item.kind) }
}
