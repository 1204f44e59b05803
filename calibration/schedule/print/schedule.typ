#import "/common/print/base.typ": *
#show: sheet.with(title: data.title, landscape: true, size: 9pt)

#align(right, block(width: 125mm, align(left)[УТВЕРЖДАЮ #signature("Начальник объекта", data.manager)]))
#headline(data.title, subtitle: [#data.site \ По состоянию на #data.as_of])

#table(
  columns: (8mm, 1.7fr, 20mm, 20mm, 1.15fr, 17mm, 21mm, 18mm, 18mm, 1.3fr, 20mm, 1.4fr),
  align: (column, row) => horizon + if row > 0 and column in (1, 4, 9, 11) { left } else { center },
  table.header(..data.header),
  ..for (title, rows) in data.sections {
    (table.header(level: 2, table.cell(colspan: data.header.len(), strong(title))), ..rows.flatten())
  },
)
#if data.sections == () [На этот год работ нет.]

#block(width: 150mm, signature("Ответственный за метрологическое обеспечение", data.metrologist))
