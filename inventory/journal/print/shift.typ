#import "/common/print/base.typ": *
#show: sheet.with(title: data.shift, size: 9pt)

#data.owner
#headline([Лист приёма-сдачи смены], subtitle: data.shift)
#facts((("Начало смены", data.opened), ("Конец смены", if data.closed == none [*смена ещё не сдана*] else { data.closed })))

*Состояние резервуаров*
#listing(
  ("Резервуар", "Продукт", "Замер", "Уровень, мм", "Вода, мм", "t, °C", "Плотность, кг/м³", "Масса брутто, т", "Идёт операция"),
  data.tanks,
  columns: (1fr, 1.5fr, 18mm, 15mm, 10mm, 10mm, 18mm, 19mm, 1fr),
  align: (x, y) => horizon + if x in (3, 4, 5, 6, 7) { right } else { left },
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
