#import "parts.typ": *
#show: sheet.with(title: data.title, landscape: true, size: 9pt)

#headline(data.title, subtitle: [результатов инвентаризации нефти и нефтепродуктов])
#heading-facts(("Предыдущая инвентаризация", if data.since == none { "не проводилась" } else { data.since }))

#report("comparison", 1, (1.9fr,) + (1fr,) * 10)
#report("differences", 2, (1.2fr, 2fr) + (1fr,) * 5)
#report("norms", 5, (0.8fr, 2fr, 1.6fr, 1.4fr, 1fr, 1fr, 0.8fr, 0.8fr))

#if data.note != "" [
  #block(sticky: true, above: 1.3em, below: 0.6em)[*Заключение комиссии*]
  #data.note
]

#block(breakable: false, above: 1.4em)[
  #if data.approved != none [Результаты утверждены и проведены в учёте: #data.approved.]
  #signatures(..commission, signature("Ведомость составил(а)", data.accountant), custodian)
]
