#import "/common/print/base.typ": *
#show: sheet.with(title: data.title, landscape: true, size: 9pt)

#align(right, block(width: 125mm, align(left)[УТВЕРЖДАЮ #signature("Начальник объекта", data.manager)]))
#headline(data.title, subtitle: [#data.site \ По состоянию на #data.as_of])

// A long number has no place to wrap, and its column is narrow.
#show regex("[0-9][0-9/-]{11,}"): number => number.text.clusters().join(sym.zws)
#set table.cell(breakable: false)
#table(
  columns: (8mm, 1.5fr, 1.1fr, 19mm, 1fr, 17mm, 21mm, 18mm, 18mm, 1.7fr, 20mm, 1.2fr),
  align: (column, row) => horizon + if row > 0 and column in (1, 4, 9, 11) { left } else { center },
  table.header(..data.header),
  ..for (title, rows) in data.sections {
    (table.header(level: 2, table.cell(colspan: data.header.len(), strong(title))), ..rows.flatten())
  },
)
#if data.sections == () [На этот год работ нет.]

#block(width: 150mm, signature("Ответственный за метрологическое обеспечение", data.metrologist))
