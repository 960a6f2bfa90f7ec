const make = (name, parent, properties = {}) => parent.appendChild(Object.assign(document.createElement(name), properties))

export function render({model, el}) {
  const form = make("form", el)
  form.onsubmit = event => {
    event.preventDefault()
    model.send_msg({action: event.submitter?.value, values: Object.fromEntries(new FormData(form))})
  }
  function show() {
    form.replaceChildren()
    const bar = make("div", form, {className: "bar"})
    for (const action of model.actions) make("button", bar, {textContent: action, value: action})
    for (const [title, rows] of model.groups) {
      const group = make("fieldset", form)
      make("legend", group, {textContent: title})
      for (const [label, fields] of rows) {
        const row = make("div", group, {className: "row"})
        make("span", row, {textContent: label})
        for (const field of fields) {
          const control = make(field.options ? "select" : "input", row, {name: field.name, ariaLabel: field.label})
          for (const [value, textContent] of field.options ?? []) make("option", control, {value, textContent})
          Object.assign(control, {value: field.value, placeholder: field.hint, className: field.narrow ? "narrow" : ""})
        }
      }
    }
  }
  model.on("groups", show)
  show()
}
