export function render({model, el}) {
  const sliders = new Map()
  let moves = model.moves_seen

  function add(name) {
    const label = el.appendChild(document.createElement("label"))
    label.className = model.look
    label.innerHTML = `<span></span><input type="range">`
    const [words, input] = label.children
    input.oninput = () => model.send_msg({name, value: input.valueAsNumber, count: ++moves})
    sliders.set(name, {words, input})
  }

  function show() {
    for (const [name, label, value, min, max, step, disabled] of model.rows) {
      if (!sliders.has(name)) add(name)
      const {words, input} = sliders.get(name)
      words.textContent = label
      Object.assign(input, {min, max, step, disabled})
      if (model.moves_seen >= moves) input.value = value
    }
  }

  model.on(["rows", "moves_seen"], show)
  show()
}
