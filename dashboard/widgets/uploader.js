const BLOCK = 2 ** 21

const base64 = blob => new Promise((resolve, reject) => {
  const reader = new FileReader()
  reader.onload = () => resolve(reader.result.split(",")[1] ?? "")
  reader.onerror = reject
  reader.readAsDataURL(blob)
})

export function render({model, el}) {
  const zone = el.appendChild(document.createElement("label"))
  zone.innerHTML = `<b>Drop files here, or click to choose them</b><small></small>
    <input type="file" multiple aria-label="Upload files"><output></output>`
  const [limits, input, progress] = ["small", "input", "output"].map(name => zone.querySelector(name))
  limits.textContent = model.hint

  let answer = null, queue = Promise.resolve()
  model.on("msg:custom", accepted => answer?.(accepted))
  const ask = message => new Promise(resolve => { answer = resolve; model.send_msg(message) })

  // One block at a time, so that the server can refuse a file at its first.
  async function send(files) {
    for (const file of files) {
      for (let offset = 0; offset == 0 || offset < file.size; offset += BLOCK) {
        progress.textContent = `${file.name}: ${Math.round(100 * offset / (file.size || 1))}%`
        const block = await base64(file.slice(offset, offset + BLOCK)).catch(() => "")
        if (!await ask({name: file.name, size: file.size, offset, block}) || !block) break
      }
    }
    progress.textContent = input.value = ""
    await ask({})
  }
  const take = files => { const all = [...files]; queue = queue.then(() => send(all)) }
  input.onchange = () => take(input.files)
  zone.ondragover = event => event.preventDefault()
  zone.ondrop = event => { event.preventDefault(); take(event.dataTransfer.files) }
}
