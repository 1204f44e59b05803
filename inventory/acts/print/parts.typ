// What the acceptance-delivery act and the discrepancy act share.
#let watermark(word) = rotate(-50deg, text(if word.clusters().len() > 8 { 72pt } else { 110pt }, fill: luma(0, 10%), font: "Libertinus Serif", word))

#let instruments(names) = if names.len() > 0 {
  block(spacing: 0.9em, text(0.92em)[*Средства измерений:* #names.join("; ").])
}

#let remarks(texts) = if texts.len() > 0 {
  block(sticky: true, spacing: 0.9em)[*Замечания*]
  for remark in texts { block(spacing: 0.6em, text(0.92em, remark)) }
}
