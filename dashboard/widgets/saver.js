function* everything(root) {
  for (const element of root.querySelectorAll("*")) {
    yield element
    if (element.shadowRoot) yield* everything(element.shadowRoot)
  }
}

function save(name, blob) {
  const link = Object.assign(document.createElement("a"), {href: URL.createObjectURL(blob), download: name})
  link.click()
  setTimeout(() => URL.revokeObjectURL(link.href), 60000)
}

// Each word of the view's titles, keys, tables and captions, with its place and look.
function wordsIn(elements) {
  const words = [], range = document.createRange()
  for (const box of elements.filter(element => element.matches("[data-words]"))) {
    const nodes = document.createTreeWalker(box, NodeFilter.SHOW_TEXT)
    while (nodes.nextNode()) {
      const node = nodes.currentNode, style = getComputedStyle(node.parentElement)
      if (node.parentElement.closest(".hint")) continue
      for (const match of node.data.matchAll(/[^\s-]*-|[^\s-]+/g)) {
        range.setStart(node, match.index)
        range.setEnd(node, match.index + match[0].length)
        words.push({text: match[0], style, box: range.getBoundingClientRect()})
      }
    }
  }
  return words
}

// The view in front as it stands, without its controls, over a line that says where it came from.
function figure(footer) {
  const view = [...everything(document)].find(element => element.matches(".sebs-view") && element.offsetHeight)
  const elements = [...everything(view.shadowRoot)]
  const plots = [...Bokeh.index.all_views()]
    .filter(each => each.model.type == "Figure" && elements.includes(each.el))
    .map(plot => ({plot, box: plot.el.getBoundingClientRect()}))
  const parts = [...plots, ...wordsIn(elements)].filter(part => part.box.width > 0)
  const edge = (side, pick) => pick(...parts.map(part => part.box[side]))
  const left = edge("left", Math.min) - 16, top = edge("top", Math.min) - 16
  const width = edge("right", Math.max) + 16 - left, height = edge("bottom", Math.max) + 12 - top
  const scale = window.devicePixelRatio, canvas = document.createElement("canvas"), look = getComputedStyle(view)
  Object.assign(canvas, {width: width * scale, height: (height + 16 * footer.length + 10) * scale})
  const pen = canvas.getContext("2d")
  pen.fillStyle = parseInt(look.color.match(/\d+/)) > 128 ? "#121212" : "#fff"
  pen.fillRect(0, 0, canvas.width, canvas.height)
  pen.scale(scale, scale)
  pen.textBaseline = "middle"
  for (const {plot, text, style, box} of parts) {
    if (plot) {
      pen.drawImage(plot.export("png", true).canvas, box.left - left, box.top - top, box.width, box.height)
    } else {
      pen.font = `${style.fontStyle} ${style.fontWeight} ${style.fontSize} ${style.fontFamily}`
      pen.fillStyle = style.color
      pen.fillText(text, box.left - left, box.top + box.height / 2 - top)
    }
  }
  pen.font = `12px ${look.fontFamily}`
  pen.fillStyle = "#888"
  footer.forEach((line, index) => pen.fillText(line, 16, height + 16 * index + 8, width - 32))
  return canvas
}

export function render({model}) {
  model.on("msg:custom", ({name, content, footer}) => {
    if (footer) figure(footer).toBlob(blob => save(name, blob))
    else save(name, new Blob([Uint8Array.from(atob(content), letter => letter.charCodeAt(0))]))
  })
}
