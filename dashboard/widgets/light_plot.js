// Gives the chart the colour and the font of the words around it, as a Material page does for its own plots.
function theme(figure, el) {
  const {color, fontFamily} = getComputedStyle(el)
  const text = (part, size) => ({[`${part}text_color`]: color, [`${part}text_font`]: fontFamily, [`${part}text_font_size`]: size})
  const line = (part, alpha) => ({[`${part}_line_color`]: color, [`${part}_line_alpha`]: alpha})
  figure.setv({background_fill_color: null, border_fill_color: null, ...line("outline", 0.3)})
  figure.title?.setv(text("", "14px"))
  for (const axis of [...figure.left, ...figure.below]) {
    axis.setv({...text("major_label_", "12px"), ...text("axis_label_", "13px"), major_label_text_alpha: 0.75})
    axis.setv({...line("axis", 0.5), ...line("major_tick", 0.5)})
  }
  for (const grid of figure.center) {
    if (grid.grid_line_color) grid.setv(line("grid", 0.12))
  }
}

function refill(figure, {layers, limits}, isOnItsSide) {
  for (const {data_source: source} of figure.renderers) {
    const columns = Object.entries(layers[source?.name] ?? {})
    const withGaps = columns.map(([name, values]) => [name, values.map(value => value ?? NaN)])
    if (columns.length) source.data = {...source.data, ...Object.fromEntries(withGaps)}
  }
  for (const [name, [start, end]] of Object.entries(limits)) {
    const range = (name == "xlim") != isOnItsSide ? figure.x_range : figure.y_range
    range.setv({start, end})
  }
}

export function render({model, el}) {
  let view, isOnItsSide, drawing = Promise.resolve()

  function clear() {
    if (!view) return
    Bokeh.documents.splice(Bokeh.documents.indexOf(view.model.document), 1)
    view.model.document.clear()
    view = undefined
  }

  async function draw() {
    clear()
    const item = JSON.parse(model.drawing)
    isOnItsSide = item.is_on_its_side
    view = (await Bokeh.embed.embed_item(item, el)).roots[0]
    followTheme()
    followNumbers()
  }

  const followTheme = () => view && theme(view.model, el)
  const followNumbers = () => view && refill(view.model, JSON.parse(model.numbers), isOnItsSide)

  // Bokeh embeds only in an element that is on the page, which is so once the element has a width.
  const drawWhenShown = new ResizeObserver(() => {
    if (!el.offsetWidth) return
    drawWhenShown.disconnect()
    drawing = drawing.then(draw)
  })
  const themes = new MutationObserver(() => setTimeout(followTheme, 300))
  drawWhenShown.observe(el)
  themes.observe(document.documentElement, {attributeFilter: ["data-theme"]})
  model.on("drawing", () => drawWhenShown.observe(el))
  model.on("numbers", () => drawing.then(followNumbers))
  model.on("remove", () => {
    drawWhenShown.disconnect()
    themes.disconnect()
    drawing.then(clear)
  })
}
