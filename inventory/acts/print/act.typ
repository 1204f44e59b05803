#import "/common/print/base.typ": *
#import "columns.typ": operation_columns
#import "parts.typ": instruments, remarks, watermark
#set page(background: if data.draft { watermark("ПРОЕКТ") })
#show: sheet.with(title: data.title + " от " + data.date, size: 9.5pt)

#let head = data.head
#let or_blank(value) = if value == "" { box(width: 45mm, stroke: (bottom: 0.4pt)) } else { value }
#let representative(side) = [#or_blank(head.at(side + "_representative")), доверенность #or_blank(head.at(side + "_attorney"))]

#headline(data.title, subtitle: [от #data.date#if data.correction != none [ к акту #data.correction.of]])

#facts((
  ("Пункт приема-сдачи", head.site + if head.address != "" { ", " + head.address }),
  ("Договор", "№ " + head.contract + " от " + head.contract_date),
  ("Продукт", head.product),
  ("Грузоотправитель (сдал)", head.consignor),
  ("Его представитель", representative("consignor")),
  ("Грузополучатель (принял)", head.consignee),
  ("Его представитель", representative("consignee")),
  ..if data.correction != none { (("Причина корректировки", data.correction.reason),) },
))

#if data.correction != none {
  let rows = data.correction.rows
  table(
    columns: (1.2fr,) + (1fr,) * 6,
    table.header(
      table.cell(rowspan: 2)[Операция], table.cell(colspan: 3)[Масса брутто, т], table.cell(colspan: 3)[Масса нетто, т],
      ..([было], [стало], [разница]) * 2,
    ),
    ..rows.slice(0, -1).flatten(),
    ..rows.last().map(strong),
  )
  data.correction.words
  if data.correction.changes.len() > 0 {
    set text(0.92em)
    listing(("Операция", "Что еще изменилось", "было", "стало"), data.correction.changes, columns: (auto, 1.3fr, 1fr, 1fr), align: (center, left, center, center).map(each => each + horizon))
  }
}

#for part in data.tables { operation_columns(part.operations, part.rows) }

#instruments(data.instruments)
#remarks(data.remarks)
#if data.note != "" [*Примечание.* #data.note]

// Signatures never stand on a sheet without the totals that they sign for.
#block(breakable: false, above: 1.2em)[
  #table(
    columns: (1fr,) * 4,
    [Операций], [Итого брутто, т], [Итого балласт, т], [Итого нетто, т],
    [#data.count], ..data.totals.map(strong),
  )
  Масса нетто прописью: *#data.words*.

  #text(0.85em)[Масса определена косвенным методом статических измерений: #data.methods. Tankfarm, версия расчета #data.method_version.]
  #signature([Сдал: представитель грузоотправителя], head.consignor_representative)
  #signature([Принял: представитель грузополучателя], head.consignee_representative)
]
