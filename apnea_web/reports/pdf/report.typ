// All text arrives as JSON and is placed as strings, so none of it is ever read as markup.
#let report = json(bytes(sys.inputs.report))
#let summary = report.summary
#let signature = report.signature

#let ink = rgb("#17242f")
#let muted = rgb("#526270")
#let rule = rgb("#d0d8df")
#let brand = rgb("#14527a")
#let colours = (apnea: rgb("#d55e00"), normal: rgb("#0072b2"), inconclusive: rgb("#b07800"), unscored: rgb("#c3cbd2"))
#let small(body) = text(size: 8.5pt, fill: muted, body)
// Keeps a right-to-left name from reordering what stands beside it.
#let name(value) = "\u{2068}" + value + "\u{2069}"
#let status = if signature == none [PRELIMINARY · not signed] else if signature.version > 1 [
  Amended report · version #signature.version
] else [Final report]

#set document(title: "Sleep apnea screening report")
#set text(font: "Libertinus Serif", size: 10pt, fill: ink, lang: "en", ligatures: false, hyphenate: false)
#set par(leading: 0.5em, spacing: 0.7em)
#set block(spacing: 0.8em)
#set page(
  paper: report.paper,
  margin: (x: 16mm, top: 22mm, bottom: 18mm),
  header-ascent: 25%,
  header: {
    set text(size: 9pt)
    grid(
      columns: (1fr, auto), column-gutter: 1em, align: bottom,
      [*#name(report.patient)* #if report.record_number != "" [· #name(report.record_number)]],
      text(weight: "bold", fill: if signature == none { colours.apnea.darken(20%) } else { brand })[
        #if report.simulated != none [SIMULATED · ]#status
      ],
    )
    v(-3pt)
    line(length: 100%, stroke: 0.5pt + rule)
  },
  footer: context small(grid(
    columns: (1fr, auto), column-gutter: 1em,
    report.statements, [Page #counter(page).display() of #counter(page).final().first()],
  )),
)
#show heading: it => block(above: 1.15em, below: 0.6em, sticky: true, text(size: 11.5pt, fill: brand, it.body))

#let notice(body) = block(
  width: 100%, inset: (x: 7pt, y: 5pt), spacing: 0.5em, fill: rgb("#fff6dc"),
  stroke: (left: 2pt + rgb("#e69f00")), text(size: 9pt, body),
)

#let chart(data) = block(breakable: false, {
  let rows = data.panels.map(panel => (
    align(horizon, text(size: 8pt, fill: muted, panel.title)),
    box(width: 100%, height: panel.height * 1pt, stroke: (bottom: 0.4pt + rule), {
      for tick in data.ticks { place(dx: tick.at * 100%, line(angle: 90deg, length: 100%, stroke: 0.3pt + rule)) }
      place(image(bytes(panel.svg), width: 100%, height: 100%, fit: "stretch"))
      for tick in panel.ticks {
        place(dx: -25pt, dy: tick.at * (100% - 5pt), box(width: 22pt, align(right, text(size: 7pt, fill: muted, tick.text))))
      }
    }),
  ))
  let axis = box(width: 100%, height: 6pt, for tick in data.ticks {
    place(dx: tick.at * 100% - 15pt, box(width: 30pt, align(center, text(size: 7.5pt, fill: muted, tick.text))))
  })
  grid(columns: (42pt, 1fr), column-gutter: 20pt, row-gutter: 5pt, ..rows.flatten(), none, axis)
})

#let severity-scale = box(width: 100%, height: 34pt, {
  for (index, band) in summary.bands.enumerate() {
    let left = index * 25%
    place(dx: left, dy: 9pt, rect(width: 25% - 1pt, height: 11pt, fill: ("#dcecf7", "#fdeccd", "#f9d3ae", "#f0b089").map(rgb).at(index)))
    place(dx: left, dy: 23pt, box(width: 25%, align(center, text(size: 8pt, fill: muted, band.name))))
    place(dx: left - 10pt, box(width: 20pt, align(center, text(size: 8pt, fill: muted, band.from))))
  }
  if summary.scale != none {
    place(dx: summary.scale.low * 1%, dy: 13.5pt, rect(width: summary.scale.width * 1%, height: 2pt, fill: ink))
    place(dx: summary.scale.at * 1% - 4pt, dy: 10.5pt, circle(radius: 4pt, fill: ink, stroke: 1pt + white))
  }
})

#grid(
  columns: (auto, 1fr), column-gutter: 1.5em, align: (left + bottom, right + bottom),
  text(size: 18pt, weight: "bold", fill: brand)[Sleep apnea screening report],
  text(size: 11pt, name(report.clinic)),
)
#v(2pt)
#grid(
  columns: (auto, 1fr, auto, 1fr), column-gutter: 0.9em, row-gutter: 0.55em, align: top,
  text(fill: muted)[Patient], [*#name(report.patient)*], text(fill: muted)[Night], report.period,
  text(fill: muted)[Record no.], if report.record_number == "" [–] else { name(report.record_number) },
  text(fill: muted)[Source], report.source,
  text(fill: muted)[Born], if report.demographics == "" [–] else { report.demographics },
  text(fill: muted)[Issued], report.made_at,
)
#for warning in (report.simulated, report.font_notice, ..report.warnings) { if warning != none { notice(warning) } }

= Findings
#block(width: 100%, inset: 9pt, stroke: (left: 3pt + colours.at(summary.decision), rest: 0.5pt + rule), breakable: false, {
  grid(
    columns: (1fr, 1fr), column-gutter: 16pt,
    {
      par(text(size: 15pt, weight: "bold", fill: colours.at(summary.decision).darken(20%), summary.headline))
      for reason in summary.reasons { par(reason) }
      par(emph(summary.advice))
      if report.automatic != none { par(small[Before the corrections: #report.automatic.]) }
    },
    {
      par[#text(size: 15pt, weight: "bold", summary.ahi) #h(2pt) estimated AHI, events an hour]
      par(small(summary.ahi_detail))
      severity-scale
    },
  )
  line(length: 100%, stroke: 0.4pt + rule)
  grid(columns: (1fr,) * 4, ..summary.figures.map(((title, value, detail)) => stack(
    spacing: 5pt, small(title), text(size: 12pt, weight: "bold", value), small(detail),
  )))
})
#for caution in summary.cautions { notice[*Caution.* #caution] }
*Technical adequacy.* #summary.adequacy

= The night
#chart(report.timeline)
#let key(label, title, height) = [#box(width: 8pt, height: height, fill: colours.at(label)) #title#h(1em)]
#small[#h(62pt)#key("apnea", "Apnea", 7pt) #key("normal", "Normal", 3pt) #key("unscored", "Unscored", 7pt) #h(1fr) #report.timeline.axis]

= Physician's interpretation
#if signature == none [
  #text(fill: muted)[No physician has signed this report. Automatic scoring alone must not be the basis of a decision.]
] else [
  *Final conclusion: #signature.conclusion*

  #for paragraph in signature.interpretation.split("\n") { par(paragraph) }
  #if signature.version > 1 [*Reason for the amendment.* #signature.amendment_reason]

  #small[Signed electronically by #name(signature.physician) on #signature.signed_at.]
]

// The second page begins here, unless the first has already run over.
#block(height: 0pt, spacing: 0pt, width: 100%) <signed>
#context if locate(<signed>).page() == 1 { pagebreak(weak: true) }

= Examples
#small[The ECG-derived respiration (EDR) has no unit. Both minutes are drawn to one scale; dots above an ECG mark the beats.]
#for example in report.examples {
  block(breakable: false, {
    [#text(weight: "bold", fill: colours.at(example.label).darken(20%), example.title) #small[· #example.detail]]
    if example.chart != none { chart(example.chart) }
  })
}

#set text(size: 9pt)
= Corrections
#if report.corrections.len() == 0 [None: the labels are the automatic ones.] else { list(..report.corrections) }

#if report.notes.len() > 0 [
  = Notes on the file
  #report.notes.join(" ")
]

= Method and limits
#report.method #report.model_summary

#report.limits

#small(report.provenance)
