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
    #text(0.7em)[должность, подпись, инициалы, фамилия] \ #v(0.3em)
    «#blank(8mm)» #blank(30mm) 20#blank(7mm) г.
  ]))
  // The gaps give way to long names, so that the signature stays on this sheet.
  v(4fr)
  headline("ГРАДУИРОВОЧНАЯ ТАБЛИЦА", subtitle: item.subtitle)
  align(center, text(1.2em, item.tank))
  v(1.5fr)
  facts(item.facts)
  v(4mm)
  item.note
  v(2fr)
  signature(item.signer.role, item.signer.name)
  v(2fr)
}

#for item in data.blocks {
  if item.kind == "headline" { headline(item.text, subtitle: item.subtitle) }
  else if item.kind == "table" { grid-block(item) }
  else if item.kind == "facts" { block(above: 1.2em, facts(item.pairs)) }
  else if item.kind == "line" { block(above: 1.2em, symbols(item.text)) }
  else if item.kind == "text" { block(above: 1.2em, sticky: true)[*#item.heading* \ #item.lines.join(linebreak())] }
  else if item.kind == "signature" { signature(item.role, item.name) }
  else if item.kind == "dated" { block(above: 1.6em)[«#blank(8mm)» #blank(30mm) 20#blank(7mm) г.] }
  else if item.kind == "title_page" { title-page(item) }
  else if item.kind == "new_page" { pagebreak(weak: true) }
  else { panic("unknown block", item.kind) }
}
