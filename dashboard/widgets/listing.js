export function render({model, el}) {
  const dialog = el.appendChild(document.createElement("dialog"))
  dialog.ariaLabel = "The Python for this view"
  dialog.innerHTML = `<h2>The Python for this view</h2><pre tabindex="0"></pre>
    <p>To share the view itself, send the page's address: it holds every choice.</p>
    <button>Copy</button> <button>Close</button>`
  const code = dialog.querySelector("pre"), [copy, close] = dialog.querySelectorAll("button")
  copy.onclick = async () => {
    getSelection().selectAllChildren(code)
    // The clipboard is closed to a page that is served over plain HTTP from another machine.
    const copied = await (navigator.clipboard?.writeText(code.textContent) ?? Promise.reject()).then(() => true, () => false)
    copy.textContent = copied ? "Copied" : "Selected: copy it with the keyboard"
  }
  close.onclick = () => dialog.close()
  code.textContent = model.code
  const open = () => dialog.isConnected ? dialog.showModal() : requestAnimationFrame(open)
  open()
}
