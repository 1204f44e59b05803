#import "/common/print/base.typ": *
#show: sheet.with(title: data.title)
#set table.cell(breakable: false)
#let head = data.heading
#let small(lines) = for each in lines.filter(each => each != "") [\ #text(0.85em, each)]
#let role(action, position) = if position == "" { action } else [#action:\ #position]

#align(center, block(below: 1.6em)[
  #strong(head.organisation)\ #head.site #small((head.address,))
  #line(length: 100%, stroke: 0.4pt)
])
#headline(data.title, subtitle: [от #data.issued_on])
#if data.void != "" { align(center, rect(stroke: 1pt, inset: 6pt, strong(data.void))) }
#facts(data.facts)
#v(0.6em)

#text(0.92em, table(
  columns: (auto, 2.1fr, 1.25fr, 1.1fr, 1.35fr, 1.15fr, 1.25fr),
  align: (column, row) => horizon + if column == 1 and row > 0 { left } else { center },
  inset: (x: 3pt, y: 5pt),
  table.header([№], [Наименование показателя], [Метод испытаний], [Норма], [Определения], [Результат], [Оценка]),
  ..data.rows.map(row => (
    [#row.number],
    [#row.name],
    [#row.method #small((row.instrument,))],
    [#row.limit],
    [#row.determinations.map(each => [#each]).join(linebreak()) #small((row.correction,))],
    [#strong(row.result) #small(row.notes)],
    if row.outside { strong(row.verdict) } else [#row.verdict],
  )).flatten(),
))
#if data.unconfirmed { text(0.8em)[\* Норма не сверена лабораторией с текстом нормативного документа.] }

#v(0.4em)
// Signatures never stand on a sheet without the conclusion that they sign for.
#block(breakable: false)[
  *Заключение:* #data.conclusion

  Результаты относятся только к испытанной пробе.

  #signature(role("Результаты внёс", head.recorded_by_position), head.recorded_by)
  #signature(role("Паспорт утвердил", head.approved_by_position), head.approved_by)
]
