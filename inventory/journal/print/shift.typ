#import "/common/print/base.typ": *
#show: sheet.with(title: data.shift, size: 9pt)

#data.owner
#headline([Лист приёма-сдачи смены], subtitle: data.shift)
#facts((("Начало смены", data.opened), ("Конец смены", if data.closed == none [*смена ещё не сдана*] else { data.closed })))

*Состояние резервуаров*
#let titles = ("Резервуар", "Замер", "Уровень, мм", "Вода, мм", "t, °C", "Плотность, кг/м³", "Масса брутто, т", "Идёт операция")
#table(
  columns: (1fr, 30mm, 15mm, 10mm, 11mm, 18mm, 20mm, 1fr),
  align: (x, y) => horizon + if y == 0 { center } else if x in (2, 3, 4, 5, 6) { right } else { left },
  table.header(..titles),
  ..data.products.map(((product, tanks)) => (table.cell(colspan: titles.len(), strong(product)), ..tanks)).flatten(),
)
#if data.any_stale { text(8pt)[\* В эту смену резервуар не замеряли.] }

#if data.movements.len() > 0 [
  #block(sticky: true)[*Операции, завершённые за смену*]
  #listing(
    ("Операция", "Резервуар", "Направление", "Окончание", "Брутто, т", "Нетто, т"),
    data.movements,
    columns: (1.2fr, 1fr, 26mm, 27mm, 21mm, 21mm),
    align: (x, y) => horizon + if x > 3 { right } else { left },
  )
]
#if data.note != "" [*Следующей смене:* #data.note]

#block(breakable: false)[
  #signature("Смену сдал", data.giver)
  #signature("Смену принял", data.taker)
]
