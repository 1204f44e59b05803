// Laid over each sheet of an act that is no longer in force.
#import "parts.typ": watermark
#let data = json(bytes(sys.inputs.data))
#set page(paper: "a4", fill: none, margin: (left: 20mm, right: 12mm, top: 5mm), foreground: watermark(data.word))
#set text(font: "Libertinus Serif", size: 9pt, lang: "ru")
#rect(width: 100%, stroke: 1pt, inset: 4pt, strong(data.notice))
