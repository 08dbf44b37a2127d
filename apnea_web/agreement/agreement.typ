// All text arrives as JSON and is placed as strings, so none of it is ever read as markup.
#let report = json(bytes(sys.inputs.report))
#let rule = 0.4pt + rgb("#d0d8df")
#let small(body) = text(size: 9pt, fill: rgb("#33414d"), body)
// Keeps a right-to-left name from reordering what stands beside it.
#let name(value) = "\u{2068}" + value + "\u{2069}"

#set document(title: "Agreement with the laboratory")
#set text(font: "Libertinus Serif", size: 10pt, fill: rgb("#17242f"), ligatures: false, hyphenate: false)
#set page(
  paper: report.paper,
  margin: (x: 16mm, y: 19mm),
  header: small(grid(columns: (1fr, auto), column-gutter: 1em, report.title, name(report.clinic))),
  footer: context small(grid(
    columns: (1fr, auto), report.footer, [Page #counter(page).display("1 of 1", both: true)],
  )),
)
#set table(stroke: (bottom: rule, rest: none), inset: (x: 4pt, y: 4pt))
#show heading: set text(size: 11.5pt, fill: rgb("#14527a"))

#let patients(rows) = table(
  columns: (1fr, auto, auto, auto, 1.5fr),
  align: (left, left, left, right, left),
  table.header(..("Patient", "Record", "Night", "Laboratory’s AHI", "Automatic result").map(small)),
  ..rows.flatten().map(name),
)
#let cell(value) = {
  let (first, ..rest) = value.split("\n")
  first
  for line in rest { linebreak(); small(line) }
}

#text(size: 17pt, weight: "bold")[Agreement with the laboratory]

#report.extent

#for warning in report.warnings + (report.font_notice,) {
  if warning != none {
    block(
      width: 100%, inset: (x: 7pt, y: 5pt), spacing: 0.5em, fill: rgb("#fff6dc"),
      stroke: (left: 2pt + rgb("#e69f00")), warning,
    )
  }
}

= Missed: called normal, with an AHI of 5 or more
#if report.missed == () [None of these nights.] else { patients(report.missed) }

#if report.undecided != () [
  = Inconclusive, with an AHI of 15 or more
  #patients(report.undecided)
]

#v(0.8em)
#grid(columns: (1fr, 1fr), column-gutter: 8mm, ..report.plots.map(plot => block(breakable: false)[
  = #plot.title
  #image(bytes(plot.svg), format: "svg", width: 100%, alt: plot.title)
  #small(plot.note)
]))

#for each in report.tables {
  block(breakable: false, above: 1.6em)[
    = #each.title
    #table(
      columns: (60mm,) + (1fr,) * (each.heads.len() - 1),
      align: (column, _) => if column == 0 { left } else { right },
      table.header(..each.heads.map(small)),
      ..each.rows.flatten().map(cell),
    )
    #small(each.note)
  ]
}
