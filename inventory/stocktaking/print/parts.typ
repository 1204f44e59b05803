// What the two forms of a stocktaking share.
#import "/common/print/base.typ": *

#let heading-facts(..more) = facts((
  ("Организация", data.organisation),
  ("Объект", data.site),
  ("Остатки сняты на", data.moment),
  ..more.pos(),
  ..if data.order != "" { (("Приказ", data.order),) } else { () },
))

// The first `labels` columns hold words and the rest numbers. Those without a width share what is left.
#let report(name, labels, columns) = if name in data.tables {
  let part = data.tables.at(name)
  set table.cell(breakable: false)
  block(sticky: true, above: 1.3em, below: 0.6em, strong(part.title))
  table(
    columns: columns + (1fr,) * (part.header.len() - columns.len()),
    align: (x, y) => horizon + if y == 0 { center } else if x < labels { left } else { right },
    table.header(..part.header.map(cell => text(0.92em, cell))),
    ..part.rows.flatten().map(cell => [#cell]),
    ..part.totals.flatten().map(cell => strong(cell)),
  )
  if part.note != "" { block(above: 0.6em, text(0.9em, part.note)) }
}

#let if-empty = if data.tables.len() == 0 { block(above: 1.3em)[На этот момент в учёте нет ни резервуаров с замерами, ни трубопроводов.] }

#let person(role, who) = signature([#role#if who.position != "" [\ #text(0.9em, who.position)]], who.name)

#let signatures(..lines) = grid(
  columns: (1fr, 1fr), column-gutter: 3em, row-gutter: 1.1em, align: bottom, ..lines,
)

#let commission = (
  person("Председатель комиссии", data.chair),
  ..data.members.map(member => person("Член комиссии", member)),
)

#let custodian = person("Мат. ответственное лицо", data.custodian)
