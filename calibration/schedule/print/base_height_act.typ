#import "/common/print/base.typ": *
#show: sheet.with(title: "Акт измерений базовой высоты резервуара № " + data.number, size: 11pt)

// What was not entered is left as a line to fill in by hand.
#let filled(value, width: 45mm) = if value == "" { box(width: width, stroke: (bottom: 0.4pt), hide[0]) } else { value }
#let height(index) = [(_H_#sub[б])#sub(index)]
#let visa(word, who) = [#word \ #who #v(1.2em) #filled("", width: 65mm)]

#grid(
  columns: (1fr, 0.1fr, 1fr),
  visa[СОГЛАСОВАНО][Руководитель организации национальной (государственной) метрологической службы],
  [],
  visa[УТВЕРЖДАЮ][Руководитель предприятия — владельца резервуара (директор, гл. инженер)],
)
#v(2em)
#headline("А К Т", subtitle: [измерений базовой высоты резервуара \ от #data.day г.])
#if data.corrected { align(center, strong[Не действует: заменён исправленным актом]) }

#par(justify: true)[
  Составлен в том, что комиссия, назначенная приказом по #data.organisation, в составе: председателя
  #filled(data.chair) и членов #filled(data.members.join(", ", default: ""), width: 90mm) провела по #data.method
  контрольные измерения базовой высоты резервуара #data.tank №~#data.number при температуре окружающего воздуха
  #filled(data.air, width: 14mm)~°С.
]

Результаты измерений представлены в таблице 1.

Т а б л и ц а 1 #h(1fr) В миллиметрах
#table(
  columns: (1fr, 1fr, 0.7fr),
  inset: 6pt,
  table.cell(colspan: 2)[Базовая высота резервуара],
  table.cell(rowspan: 2)[Уровень жидкости в резервуаре],
  [среднеарифметическое значение результатов измерений (_n_~=~#data.count), #height[к]],
  if data.established [значение, установленное после поверки по 10.2.4.3 РМГ~108, #height[п]] else [значение, установленное при поверке резервуара, #height[п]],
  data.measured, data.reference, data.level,
)

Отсчёты, мм: #(data.readings).
#if data.dropped != "" [Исключены как анормальные, мм: #(data.dropped).]
#if data.instrument != "" [\ Средство измерений: #(data.instrument).]

Относительное изменение базовой высоты резервуара по формуле #if data.floating [(4)] else [(5)] РМГ~108—2011:

#align(center)[
  δ#emph[H]#sub[б] = \[#height[к] − #height[п]\] / #if data.floating [_h_#super[в]#sub[п]] else { height[п] } · 100 =
  (#data.measured − #data.reference) / #data.divisor · 100 = *#data.change~%*
]

*Вывод.*
#if data.within_limit [Изменение не превышает 0,1~%. Определение нового значения базовой высоты резервуара не требуется.] else [
  Изменение превышает 0,1~%. Если его причину устранить невозможно, требуется определение нового значения базовой высоты резервуара.
]

#signature("Председатель комиссии", data.chair)
#for (index, name) in (if data.members == () { ("",) * 3 } else { data.members }).enumerate() {
  signature(if index == 0 { "Члены:" } else { "" }, name)
}
