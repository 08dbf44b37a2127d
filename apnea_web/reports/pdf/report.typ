// All text arrives as JSON and is placed as strings, so none of it is ever read as markup.
#let report = json(bytes(sys.inputs.report))
#let (verdict, findings, signature) = (report.verdict, report.findings, report.signature)
#let is-signed = signature != none and signature.signed_at != none

#let colour(name) = rgb(report.colours.at(name, default: "#b07800"))
#let ink = colour("ink")
#let muted = rgb("#526270")
#let rule = rgb("#d0d8df")
#let brand = rgb("#14527a")
#let small(body) = text(size: 8.5pt, fill: muted, body)
// Keeps a right-to-left name from reordering what stands beside it.
#let name(value) = "\u{2068}" + value + "\u{2069}"
#let status = if signature == none [PRELIMINARY · not signed] else if not is-signed [
  PREVIEW · not signed
] else if signature.version > 1 [Amended report · version #signature.version] else [Final report]

#set document(title: "Sleep apnea screening report")
#set text(font: "Libertinus Serif", size: 10pt, fill: ink, lang: "en", ligatures: false, hyphenate: false)
#set par(leading: 0.5em, spacing: 0.7em)
#set block(spacing: 0.8em)
#set page(
  paper: report.paper,
  margin: (x: 16mm, top: 19mm, bottom: 16mm),
  header-ascent: 25%,
  header: {
    set text(size: 9pt)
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
  footer: context small(grid(
    columns: (1fr, auto), column-gutter: 1em,
    report.statements, [Page #counter(page).display() of #counter(page).final().first()],
  )),
)
#show heading: it => block(above: 1.05em, below: 0.55em, sticky: true, text(size: 11.5pt, fill: brand, it.body))

#let notice(body, accent: rgb("#e69f00")) = block(
  width: 100%, inset: (x: 7pt, y: 4pt), spacing: 0.35em, fill: accent.lighten(87%),
  stroke: (left: 2pt + accent), text(size: 9pt, body),
)

#let chart(data, title-width: 46pt) = block(breakable: false, {
  let rows = data.panels.map(panel => (
    align(horizon, text(size: 8pt, fill: muted, panel.title)),
    box(width: 100%, height: panel.height * 1pt, clip: false, stroke: (bottom: 0.4pt + rule), {
      for tick in data.ticks { place(dx: tick.at * 100%, line(angle: 90deg, length: 100%, stroke: 0.3pt + rule)) }
      place(image(bytes(panel.svg), width: 100%, height: 100%, fit: "stretch"))
      for tick in panel.ticks {
        place(dx: -25pt, dy: tick.at * (100% - 2pt) - 1pt, box(width: 22pt, align(right, text(size: 6.5pt, fill: muted, tick.text))))
      }
    }),
  ))
  let axis = box(width: 100%, height: 6pt, for tick in data.ticks {
    place(dx: tick.at * 100% - 15pt, box(width: 30pt, align(center, text(size: 7.5pt, fill: muted, tick.text))))
  })
  grid(columns: (title-width, 1fr), column-gutter: 16pt, row-gutter: 7pt, ..rows.flatten(), none, axis)
})

#let severity-scale(scale) = box(width: 100%, height: 28pt, {
  for (index, (title, bound)) in scale.bands.enumerate() {
    let left = index * 25%
    place(dx: left, dy: 8pt, rect(width: 25% - 1pt, height: 10pt, fill: ("#dcecf7", "#fdeccd", "#f9d3ae", "#f0b089").map(rgb).at(index)))
    place(dx: left, dy: 21pt, box(width: 25%, align(center, text(size: 8pt, fill: muted, title))))
    place(dx: left - 10pt, box(width: 20pt, align(center, text(size: 8pt, fill: muted, str(bound)))))
  }
  place(dx: scale.low * 1%, dy: 12pt, rect(width: scale.width * 1%, height: 2pt, fill: ink))
  if scale.at != none { place(dx: scale.at * 1% - 4pt, dy: 9pt, circle(radius: 4pt, fill: ink, stroke: 1pt + white)) }
})

#let figures(list) = grid(columns: (1fr,) * 4, column-gutter: 6pt, ..list.map(((title, value, detail)) => stack(
  spacing: 4.5pt, small(title), text(size: 11.5pt, weight: "bold", value), small(detail),
)))

#let headline(words, conclusion) = block(below: 10pt, text(size: 17pt, weight: "bold", fill: colour(conclusion).darken(20%), words))
#let framed(accent, body) = block(width: 100%, inset: 9pt, spacing: 0.8em, stroke: (left: accent, rest: 0.5pt + rule), body)

// The software's result: the lead of an unsigned report, and under the conclusion of a signed one.
#let automatic = grid(
  columns: (3fr, 2fr), column-gutter: 16pt,
  {
    if signature == none {
      par(small(verdict.basis))
      headline(verdict.headline, verdict.decision)
    } else {
      par[*#verdict.decision_title: #verdict.decision_headline*]
    }
    for reason in report.reasons { par(reason) }
    if signature == none { par(emph(verdict.advice)) }
    if report.uncorrected != none { par(small[Before the corrections: #report.uncorrected.]) }
  },
  {
    if findings.scale != none {
      par(if signature == none [
        #small[Estimated AHI] \ #text(size: 13pt, weight: "bold", verdict.ahi_text)
      ] else [Estimated AHI *#verdict.ahi_text*])
    }
    par(small(findings.ahi_detail))
    if findings.scale != none { severity-scale(findings.scale) }
    if report.laboratory_ahi != none { par[The sleep laboratory's AHI: *#report.laboratory_ahi*] }
  },
)

#grid(
  columns: (auto, 1fr), column-gutter: 1.5em, align: (left + bottom, right + bottom),
  text(size: 16pt, weight: "bold", fill: brand)[Sleep apnea screening report],
  text(size: 11pt, name(report.clinic)),
)
#v(3pt)
#grid(
  columns: (auto, 1fr, auto, 1fr), column-gutter: 0.9em, row-gutter: 0.55em, align: top,
  text(fill: muted)[Patient], [*#name(report.patient)*], text(fill: muted)[Night], report.period,
  text(fill: muted)[Record no.], if report.record_number == "" [–] else { name(report.record_number) },
  text(fill: muted)[Source], report.source,
  text(fill: muted)[Born], if report.demographics == "" [–] else { report.demographics },
  text(fill: muted)[Issued], report.made_at,
  ..if report.referral != "" { (text(fill: muted)[Referral], grid.cell(colspan: 3, report.referral)) },
)
#for warning in (report.simulated, report.font_notice, ..report.warnings) { if warning != none { notice(warning) } }

#if signature == none {
  framed(3pt + colour(verdict.decision), automatic)
} else {
  framed(3pt + colour(verdict.conclusion), {
    par(small(verdict.basis + if verdict.is_overruled { ", against the automatic result" }))
    headline(verdict.headline, verdict.conclusion)
    for paragraph in signature.interpretation.split("\n") { par(paragraph) }
    par(emph(verdict.advice))
    if signature.version > 1 { par[*Reason for the amendment.* #signature.amendment_reason] }
    par(small(if is-signed [
      Signed electronically by #name(signature.physician) on #signature.signed_at.
    ] else [To be signed by #name(signature.physician).]))
  })
  framed(0.5pt + rule, text(size: 9pt, automatic))
}
#if verdict.research_notice != "" { notice(strong(verdict.research_notice)) }
#for caution in findings.cautions { notice(accent: colour(caution.code))[*Caution.* #caution.text] }
#if signature == none {
  small[No physician has signed this report. Automatic scoring alone must not be the basis of a decision.]
}

#block(above: 1em, breakable: false, {
  figures(findings.night)
  small(findings.adequacy)
  line(length: 100%, stroke: 0.4pt + rule)
  if findings.oximetry.len() > 0 { figures(findings.oximetry) } else { small[No oximetry: oxygen was not recorded, or too little of it was valid.] }
})

= The night
#block(breakable: false, {
  chart(report.night)
  let keys = report.night.keys.map(key => box[#box(width: 8pt, height: key.height * 7pt, fill: rgb(key.colour)) #key.title])
  small[#keys.join(h(0.9em)) #h(1fr) #box(report.night.axis)]
  if not verdict.applies { par(small[The labels are for review only: no AHI and no decision follows from them.]) }
})

// The second page begins here, unless the first has already run over.
#block(height: 0pt, spacing: 0pt, width: 100%) <front>
#context if locate(<front>).page() == 1 { pagebreak(weak: true) }

#if report.examples.len() > 0 [
  = Examples
  #block(breakable: false)[
    #small[In apnea the heart rate cycles about once a minute: it slows in each event, and surges as breathing resumes. Both sides share one scale.]
    #grid(columns: (1fr, 1fr), column-gutter: 18pt, inset: (right: 6pt), ..report.examples.map(example => {
      par[#text(weight: "bold", fill: colour(example.label).darken(20%), example.title) #small[· #example.detail]]
      for each in example.charts { chart(each, title-width: 34pt) }
    }))
  ]
]

#set text(size: 9pt)
= More of the night
#if report.breathing != none { chart(report.breathing) }
#(findings.heart.map(((title, value, detail)) => title + ": " + value + if detail != "" { " (" + detail + ")" } + ".") + report.notes).join(" ")

= Corrections
#if report.corrections.len() == 0 [None: the labels are the automatic ones.] else { list(..report.corrections) }

= Method and limits
#report.method

#report.limits

= The model's accuracy
#if report.accuracy.rows.len() > 0 {
  block(breakable: false, table(
    columns: report.accuracy.heads.len(), inset: (x: 6pt, y: 3pt),
    align: (column, _) => if column == 0 { left } else { right },
    stroke: (_, row) => if row == 0 { (bottom: 0.5pt + rule) },
    table.header(..report.accuracy.heads.map(small)), ..report.accuracy.rows.flatten(),
  ))
}
#report.accuracy.remarks

#small(report.provenance)
