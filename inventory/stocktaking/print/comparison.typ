#import "parts.typ": *
#show: sheet.with(title: data.title, landscape: true, size: 9pt)

#headline(data.title, subtitle: [результатов инвентаризации нефти и нефтепродуктов])
#heading-facts(("Предыдущая инвентаризация", if data.since == none { "не проводилась" } else { data.since }))

#if-empty
#report("comparison", 1, (1.9fr,))
#report("differences", 2, (1.9fr, 3.4fr))
#report("norms", 5, (1.5fr, 3fr, 1.3fr, 1.2fr, auto, 1fr, 0.8fr, 0.8fr))

#if data.note != "" [
  #block(sticky: true, above: 1.3em, below: 0.6em)[*Заключение комиссии*]
  #data.note
]

#block(breakable: false, above: 1.4em)[
  #if data.approved != none [Результаты утверждены и проведены в учёте: #data.approved.]
  #signatures(..commission, signature("Ведомость составил(а)", data.accountant), custodian)
]
