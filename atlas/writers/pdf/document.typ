// Lays out content.json. Every length is in `u`, so that A3 is A4 enlarged.
#let data = json("content.json")
#let u = if data.paper == "a3" { 1.4142pt } else { 1pt }
#let (ink, soft, accent) = (rgb("#22262b"), rgb("#5d646d"), rgb("#c8501e"))

#set document(title: data.title)
#set text(font: "DejaVu Sans", size: 9 * u, fill: ink, lang: data.lang)
#set par(leading: 0.8em, spacing: 1.15em)
#set list(spacing: 1.05em, marker: text(fill: accent, "•"))
#show heading.where(level: 1): it => {
  pagebreak(weak: true)
  block(below: 14 * u, text(size: 19 * u, fill: accent, it.body))
}
#show heading.where(level: 2): set text(size: 11.5 * u)
#show heading.where(level: 2): set block(above: 17 * u, below: 9 * u)
#show outline.entry.where(level: 1): it => block(above: 9 * u, strong(it))

#let footer(title) = context text(size: 7 * u, fill: soft, grid(
  columns: (1fr, auto), gutter: 1em, title, counter(page).display(),
))
#set page(paper: data.paper, margin: (x: 46 * u, top: 48 * u, bottom: 52 * u), footer: footer(data.title))

// Text in the other script keeps its own direction.
#let own(words) = {
  let arabic = words.contains(regex("\p{Arabic}"))
  if arabic == (data.lang == "ar") { words } else { text(dir: if arabic { rtl } else { ltr }, words) }
}

#let picture((file, number), ..options) = image(file, page: number, ..options)

#let data-table(item) = {
  let count = item.header.len()
  set text(size: (if count > 8 { 6.6 } else { 7.4 }) * u)
  set par(leading: 0.55em)
  table(
    columns: range(count).map(i => if item.stretch in (i, none) { 1fr } else { auto }),
    align: (x, _) => horizon + if x < item.text_columns and data.lang != "ar" { left } else { right },
    inset: (x: 4 * u, y: 3.6 * u),
    stroke: (_, y) => (bottom: if y == 0 { 0.7 * u + ink } else { 0.3 * u + rgb("#d5d8dc") }),
    table.header(..item.header.map(cell => strong(own(cell)))),
    ..item.rows.flatten().map(own),
  )
}

#let plate(item) = page(flipped: item.flipped, margin: (x: 22 * u, top: 16 * u, bottom: 40 * u), footer: pad(x: 24 * u, footer(item.title)), {
  // The picture shows its own title; these are for the contents and the bookmarks.
  for entry in item.headings {
    show heading: none
    heading(level: entry.level, entry.text)
  }
  for layer in item.images {
    place(horizon + center, picture(layer, width: 100%, height: 100%, fit: "contain", alt: item.title))
  }
})

#if "cover" in data {
  page(footer: none, margin: 0pt, {
    block(width: 100%, fill: ink, inset: (x: 46 * u, top: 60 * u, bottom: 34 * u), below: 0pt, {
      set par(leading: 0.5em)
      text(size: 30 * u, weight: "bold", fill: white, data.title)
      v(2 * u)
      text(size: 12 * u, fill: rgb("#feb24c"), data.cover.subtitle)
    })
    block(width: 100%, height: 1fr, inset: 24 * u, spacing: 0pt, align(center + horizon, picture(data.cover.picture, width: 100%, height: 100%, fit: "contain")))
    block(inset: (x: 46 * u, bottom: 36 * u), above: 0pt, text(size: 8.5 * u, fill: soft, data.cover.imprint))
  })
  outline(title: data.cover.contents, depth: 2, indent: 12 * u)
}

#for item in data.blocks {
  if item.kind == "heading" {
    heading(level: item.level, box(own(item.text)))
  } else if item.kind == "paragraph" {
    set text(size: 7 * u, fill: soft) if item.small
    par(own(item.text))
  } else if item.kind == "bullets" {
    list(..item.items)
  } else if item.kind == "table" {
    data-table(item)
  } else if item.kind == "figure" {
    align(center, picture(item.picture, width: item.width * 100%))
  } else if item.kind == "plate" {
    plate(item)
  } else if item.kind == "page_break" {
    pagebreak(weak: true)
  }
}
