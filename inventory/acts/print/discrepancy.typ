#import "/common/print/base.typ": *
#import "parts.typ": instruments, remarks, watermark
#set page(background: if data.draft { watermark("ПРОЕКТ") })
#show: sheet.with(title: data.title, size: 9.5pt)

#headline(data.title, subtitle: [от #data.date])
#facts(data.facts)

#listing(("Результаты измерений в резервуаре", "до приема", "после приема"), data.gaugings, columns: (2fr, 1fr, 1fr), align: (left, center, center))

#table(
  columns: (3fr, 1fr),
  align: (left, center),
  ..data.comparison.slice(0, -1).flatten(),
  ..data.comparison.last().map(strong),
)

#text(0.9em)[Допустимое расхождение равно измеренной массе, умноженной на погрешность ее измерений.]

#instruments(data.instruments)
#remarks(data.remarks)

#block(breakable: false)[
  *#data.conclusion*
  #signature("Начальник объекта", "")
  #signature("Оператор", data.operator)
  #signature("Представитель грузоотправителя", data.representative)
]
