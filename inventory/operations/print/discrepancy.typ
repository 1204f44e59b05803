#import "/common/print/base.typ": *
#show: sheet.with(title: data.title)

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

#for remark in data.remarks { par(text(0.9em, remark)) }

#block(breakable: false)[
  *#data.conclusion*
  #signature("Начальник объекта", "")
  #signature("Оператор", data.operator)
  #signature("Представитель грузоотправителя", data.representative)
]
