#import "/common/print/base.typ": *
#let title = "Протокол измерений № " + data.number
#show: sheet.with(title: title)
#show heading: set text(10.5pt)
#set table.cell(breakable: false)

#headline(title, subtitle: [системы измерений количества продукта в резервуаре])
#for warning in data.warnings { block(width: 100%, stroke: 0.8pt, inset: 5pt, strong(warning)) }
#facts(data.facts)

= Показания измерительных каналов
#if data.channels.source != "" { block(sticky: true, text(9pt)[Источник: #data.channels.source]) }
#text(9pt, listing(
  data.channels.header, data.channels.rows,
  columns: (1.7fr, 1fr, 0.7fr, 1.3fr, 1.6fr, 1.6fr).slice(0, data.channels.header.len()),
  align: (left + horizon, right + horizon, ..(center + horizon,) * 4),
))

= Результаты измерений
#let pairs = data.figures.map(pair => pair.map(cell => [#cell])) + data.mass.map(pair => pair.map(strong))
#let half = calc.ceil(pairs.len() / 2)
#text(9pt, table(
  columns: (2.7fr, 1fr, 2.7fr, 1fr),
  align: (left + horizon, right + horizon) * 2,
  ..range(half).map(row => pairs.at(row) + pairs.at(row + half, default: ([], []))).flatten(),
))

#if data.notes.len() > 0 [
  = Замечания
  #list(..data.notes)
]

#block(breakable: false)[
  #signature("Оператор", data.operator)
  #text(8pt)[Подписано в системе #data.signed. Версия алгоритма расчёта #data.method_version.]
]
