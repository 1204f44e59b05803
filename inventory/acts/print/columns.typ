// A column for each operation. A cell holds one value, or two: before and after.
#let operation_columns(operations, rows) = block(breakable: false, above: 1em, {
  set text(size: if operations.len() > 3 { 8pt } else { 9pt })
  // A certificate's or a waybill's number wraps inside its narrow cell.
  show regex("[^\s]{18,}"): word => {
    let breakable(part) = if part.clusters().len() < 18 { part } else { part.clusters().join(sym.zws) }
    word.text.split("/").map(breakable).join("/" + sym.zws)
  }
  let is_paired(row) = row.cells.first().len() == 2
  let first_paired = rows.position(is_paired)
  let cells(row) = {
    let shown = if row.strong { strong } else { value => value }
    (table.cell(align: left + horizon, shown(row.label)),)
    for cell in row.cells { cell.map(value => table.cell(colspan: 3 - cell.len(), shown(value))) }
  }
  table(
    columns: ((92mm, 72mm, 60mm, 50mm).at(operations.len() - 1),) + (1fr,) * (2 * operations.len()),
    inset: if operations.len() > 2 { (x: 2pt, y: 2.8pt) } else { (x: 4pt, y: 3.5pt) },
    table.cell(align: left + horizon)[*Операция*], ..operations.map(number => table.cell(colspan: 2)[*№ #number*]),
    ..rows.slice(0, first_paired).map(cells).flatten(),
    table.cell(align: left + horizon)[_В резервуаре_], ..([_до_], [_после_]) * operations.len(),
    ..rows.slice(first_paired).map(cells).flatten(),
  )
})
