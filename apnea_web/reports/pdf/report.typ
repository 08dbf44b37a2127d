// All text arrives as JSON and is placed as strings, so none of it is ever read as markup.
#let report = json(bytes(sys.inputs.report))
#let (verdict, figures, signature) = (report.verdict, report.figures, report.signature)
#let is-signed = signature != none and signature.signed_at != none

#let colour(name) = rgb(report.colours.at(name))
#let ink = colour("ink")
#let rule = rgb("#c5ced6")
#let brand = rgb("#14527a")
#let caption(body) = text(size: 9.5pt, fill: brand.darken(15%), body)
// Keeps a right-to-left name from reordering what stands beside it.
#let name(value) = "\u{2068}" + value + "\u{2069}"
#let status = if signature == none [PRELIMINARY · not signed] else if not is-signed [
  PREVIEW · not signed
] else if signature.version > 1 [Amended report · version #signature.version] else [Final report]
#let foot = 16mm

#set document(title: "Sleep apnea screening report")
#set text(font: "Libertinus Serif", size: 10.5pt, fill: ink, lang: "en", ligatures: false, hyphenate: false)
#set par(leading: 0.46em, spacing: 0.85em)
#set block(spacing: 0.8em)
#set list(spacing: 0.55em)
#set table(inset: (left: 0pt, right: 10pt, y: 3.5pt), stroke: (_, row) => (top: if row > 0 { 0.4pt + rule }))
#set page(
  paper: report.paper,
  margin: (x: 16mm, top: 17mm, bottom: foot),
  header-ascent: 20%,
  header: {
    set text(size: 9.5pt)
    grid(
      columns: (1fr, auto), column-gutter: 1em, align: bottom,
      [*#name(report.patient)* #if report.record_number != "" [· #name(report.record_number)]],
      text(weight: "bold", fill: if is-signed { brand } else { colour("apnea").darken(20%) })[
        #if report.simulated != none [SIMULATED · ]
        #if verdict.research_notice != "" [FOR RESEARCH ONLY · ]
        #status
      ],
    )
    v(-3pt)
    line(length: 100%, stroke: 0.5pt + rule)
  },
  footer: context text(size: 9pt, grid(
    columns: (1fr, auto), column-gutter: 1em,
    report.statements, [Page #counter(page).display() of #counter(page).final().first()],
  )),
)
// A long word, such as a file's name, may break anywhere.
#show regex("[!-~]{32,}"): word => word.text.clusters().map(box).join()
#show heading: it => block(above: 1.1em, below: 0.6em, sticky: true, text(size: 12pt, fill: brand, it.body))

#let notice(body, accent: colour("warning")) = block(
  width: 100%, inset: (x: 7pt, y: 4.5pt), spacing: 0.4em, fill: accent.lighten(88%),
  stroke: (left: 2.5pt + accent), body,
)
#let rows(heads, cells, columns) = table(columns: columns, table.header(..heads.map(caption)), ..cells.flatten())

#let row-gap = 7pt
#let chart(data, title-width: 50pt, stretch: 1) = block(breakable: false, {
  let lanes = data.panels.map(panel => {
    let height = panel.height * stretch * 1pt
    (
      box(height: height, align(horizon, par(leading: 0.3em, text(size: 9pt, panel.title)))),
      box(width: 100%, height: height, stroke: (bottom: 0.4pt + rule), {
        for tick in data.ticks { place(dx: tick.at * 100%, line(angle: 90deg, length: 100%, stroke: 0.3pt + rule)) }
        place(image(bytes(panel.svg), width: 100%, height: 100%, fit: "stretch"))
        for tick in panel.ticks {
          place(dx: -25pt, dy: tick.at * (100% - 4pt) - 0.5pt, box(width: 22pt, align(right, text(size: 8pt, tick.text))))
        }
      }),
    )
  })
  let axis = box(width: 100%, height: 6pt, for tick in data.ticks {
    place(dx: tick.at * 100% - 15pt, box(width: 30pt, align(center, text(size: 8.5pt, tick.text))))
  })
  grid(columns: (title-width, 1fr), column-gutter: 17pt, row-gutter: row-gap, ..lanes.flatten(), none, axis)
})

#let severity-scale(scale) = box(width: 100%, height: 29pt, {
  set text(size: 9pt)
  for (index, (title, bound)) in scale.bands.enumerate() {
    let left = index * 25%
    place(dx: left, dy: 9pt, rect(width: 25% - 1pt, height: 10pt, fill: ("#dcecf7", "#fdeccd", "#f9d3ae", "#f0b089").map(rgb).at(index)))
    place(dx: left, dy: 22pt, box(width: 25%, align(center, title)))
    place(dx: left - 10pt, box(width: 20pt, align(center, str(bound))))
  }
  place(dx: scale.low * 1%, dy: 13pt, rect(width: scale.width * 1%, height: 2pt, fill: ink))
  if scale.at != none { place(dx: scale.at * 1% - 4pt, dy: 10pt, circle(radius: 4pt, fill: ink, stroke: 1pt + white)) }
})

#let figure-row(list) = if list.len() > 0 {
  block(width: 100%, breakable: false, spacing: 0.8em, inset: (top: 5pt), stroke: (top: 0.4pt + rule), grid(
    columns: (1fr,) * calc.max(list.len(), 4), column-gutter: 8pt,
    ..list.map(((title, value, detail)) => stack(
      spacing: 4.5pt, caption(title), text(size: 12pt, weight: "bold", value), par(leading: 0.35em, text(size: 9.5pt, detail)),
    )),
  ))
}

// First comes all that a referring doctor needs.

#let title = text(size: 17pt, weight: "bold", fill: brand)[Sleep apnea screening report]
#let clinic = report.clinic
#let sender = par(leading: 0.35em, {
  strong(name(clinic.name))
  for line in clinic.address { linebreak(); text(size: 9.5pt, name(line)) }
})
#let logo = if clinic.logo != none {
  pad(left: 1em, image(bytes(clinic.logo.svg), width: calc.min(13mm * clinic.logo.aspect, 38mm), alt: "The clinic's logo"))
}
#grid(
  columns: (auto, 1fr, auto), column-gutter: 0pt, align: (left + horizon, right + horizon, right + horizon),
  title, pad(left: 1em, sender), logo,
)
#grid(
  columns: (auto, 1fr, auto, 1fr), column-gutter: 0.9em, row-gutter: 0.5em, align: top,
  caption[Patient], [*#name(report.patient)*], caption[Night], report.period,
  caption[Record no.], if report.record_number == "" [–] else { name(report.record_number) },
  caption[Signals], report.signals,
  caption[Born], if report.demographics == "" [–] else { report.demographics },
  caption[Issued], report.made_at,
  ..if report.referral != "" { (caption[Referral], grid.cell(colspan: 3, report.referral)) },
)
#for warning in (report.simulated, report.font_notice, ..report.warnings) { if warning != none { notice(warning) } }

#let alerts = {
  for alert in report.alerts {
    let level = if alert.level == "urgent" { text(fill: colour("urgent"))[URGENT] } else [Warning]
    let title = if not alert.text.starts-with(alert.title) [: #alert.title]
    notice(accent: colour(alert.level))[*#level#title.* #alert.text]
  }
  if verdict.research_notice != "" { notice(strong(verdict.research_notice)) }
}

#let automatic = grid(
  columns: (1fr,) + if figures.scale != none { (64mm,) }, column-gutter: 16pt,
  {
    if verdict.signed_conclusion != "" [*#verdict.decision_title: #verdict.decision_headline.* ]
    report.reasons.join(" ")
    if figures.scale == none [ #figures.why_no_ahi]
    if report.uncorrected != none { par[Before the corrections: #report.uncorrected.] }
    if report.laboratory_ahi != none { par[The sleep laboratory's AHI: *#report.laboratory_ahi*] }
    if report.laboratory_warnings != "" { par[On the laboratory's scoring: #report.laboratory_warnings] }
  },
  ..if figures.scale != none {
    ({
      par[AHI #text(size: 13pt, weight: "bold", verdict.ahi_value)#text(size: 9.5pt, verdict.ahi_qualifier)]
      severity-scale(figures.scale)
    },)
  },
)

#block(width: 100%, inset: 9pt, spacing: 0.9em, stroke: (left: 3pt + colour(verdict.conclusion), rest: 0.5pt + rule), {
  par(caption(verdict.basis + if verdict.is_overruled { ", against the automatic result" }))
  block(below: 10pt, text(size: 17pt, weight: "bold", fill: colour(verdict.conclusion).darken(25%), verdict.headline))
  alerts
  v(2pt)
  if signature == none { automatic } else {
    for paragraph in signature.interpretation.split("\n") { par(paragraph) }
  }
  par(strong(verdict.advice))
  if signature == none {
    par(report.unsigned)
  } else {
    if signature.version > 1 { par[*Reason for the amendment.* #signature.amendment_reason] }
    let physician = (signature.physician, signature.credentials).filter(part => part != "").map(name).join(", ")
    par(if is-signed [Signed electronically by #physician on #signature.signed_at.] else [To be signed by #physician.])
    line(length: 100%, stroke: 0.4pt + rule)
    automatic
  }
})
#for alert in report.resolved_alerts {
  notice(accent: colour("unscored"))[*Alert resolved by #name(alert.resolved_by):* “#name(alert.reason)”. It said: #alert.text]
}
#for caution in report.cautions { notice[*Caution.* #caution.text] }

#if report.nights.len() > 0 { rows(("Night", "Result of that night alone"), report.nights, (auto, 1fr)) }

*How far to trust this result.* #report.accuracy

#for group in report.other_nights { par[*#group.title.* #group.lines.join(linebreak())] }

#figure-row(figures.night)
#figure-row(figures.oximetry)
#(figures.adequacy, figures.oximetry_note).filter(part => part != "").join(" ")

#let night(stretch) = block(breakable: false, above: 1.1em, {
  [= The night]
  chart(report.night, stretch: stretch)
  let keys = report.night.keys.map(key => box[#box(width: 8pt, height: key.height * 7pt, fill: rgb(key.colour)) #key.title])
  text(size: 9.5pt)[#keys.join(h(0.9em)) #h(1fr) #box(report.night.axis)]
  if report.night_note != "" { par(report.night_note) }
})

#let evidence = [
  #if report.examples.len() > 0 [
    #block(breakable: false, above: 1.1em)[
      = Five minutes in detail
      #report.examples_note
      #grid(columns: (1fr, 1fr), column-gutter: 18pt, inset: (right: 6pt), ..report.examples.map(example => {
        par[#text(weight: "bold", fill: colour(example.label).darken(20%), example.title) · #example.detail]
        for each in example.charts { chart(each, title-width: 38pt) }
      }))
    ]
  ]

  #if figures.further.len() > 0 [
    = Further figures
    #figure-row(figures.further)
    #if report.breathing != none { chart(report.breathing) }
  ]
]

#let background = [
  = The recording
  #if report.files.len() > 0 { rows(("File", "What it holds", "What became of it"), report.files.map(((file, ..rest)) => (name(file), ..rest)), (1.1fr, 1fr, 1.8fr)) }
  #(report.source, ..report.notes).join(" ")

  = Corrections in review
  #if report.corrections.len() == 0 [None: the labels are the automatic ones.] else { list(..report.corrections) }

  = Method and limits
  #report.method

  #report.limits

  #report.terms

  #text(size: 9pt, report.provenance)
]

// The night takes the room that is left. Where that is too little, the text fills it instead.
#block(height: 0pt, spacing: 0pt, width: 100%) <front>
#context {
  let (front, width) = (locate(<front>), page.width - 32mm)
  let lanes = report.night.panels.map(panel => panel.height).sum() * 1pt
  let spare = page.height - foot - front.position().y - measure(night(1), width: width).height - 18pt
  let stretch = calc.min(1 + spare / lanes, 1.8)
  if front.page() > 1 or stretch >= 0.7 {
    night(if front.page() > 1 { 1 } else { stretch })
    evidence
    background
  } else {
    background
    night(1)
    evidence
  }
}
