#import "parts.typ": *
#show: sheet.with(title: data.title, landscape: true, size: 9pt)

#headline(data.title, subtitle: [нефти и нефтепродуктов в резервуарах и трубопроводах])
#heading-facts()

*Расписка.* Все документы на приём и отпуск переданы в учёт до начала снятия остатков. Поступивший продукт
оприходован, выбывший списан.
#signatures(custodian)

#if-empty
#report("tanks", 3, (1.6fr, 3fr, auto, 0.8fr, 1fr, 1fr, 1.1fr, 1fr, 1.1fr, 1.1fr))
#report("pipework", 2, (3fr, 3fr, 1fr, 1fr, 1fr, 1fr))

#if data.in_words.len() > 0 {
  block(sticky: true, above: 1.3em, below: 0.7em)[*Итого по описи, масса брутто*]
  block(sticky: true, facts(data.in_words))
}

#block(breakable: false, above: 1.4em)[
  Остатки измерены комиссией в присутствии материально ответственного лица и находятся на его хранении.
  #signatures(..commission, custodian)
]
