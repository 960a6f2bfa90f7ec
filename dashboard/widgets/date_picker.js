// A box for a date, with a calendar. Dates are text such as 2008-07-15, which sorts in the order of time.

const MONTHS = "January February March April May June July August September October November December".split(" ")
const WEEKDAYS = "Mo Tu We Th Fr Sa Su".split(" ")
const PARTS = `
  <fieldset>
    <legend>Date</legend>
    <input aria-label="Date" autocomplete="off">
    <button aria-label="Open the calendar" popovertarget="calendar">
      <svg viewBox="0 0 24 24"><path fill-rule="evenodd" d="M4 5h2V3h2v2h8V3h2v2h2v16H4zM6 10v9h12v-9zM13 14h3v3h-3z"/></svg>
    </button>
  </fieldset>
  <div id="calendar" popover role="dialog" aria-label="Calendar">
    <select aria-label="Month"></select>
    <select aria-label="Year"></select>
    <div class="days"></div>
  </div>`

function element(name, properties) {
  return Object.assign(document.createElement(name), properties)
}

export function render({model, el}) {
  const root = el.appendChild(element("div", {innerHTML: PARTS}))
  const box = root.querySelector("input")
  const calendar = root.querySelector("#calendar")
  const [month, year] = root.querySelectorAll("select")

  function dayButton(day) {
    const date = new Date(Date.UTC(year.value, month.value, day))
    const text = date.toISOString().slice(0, 10)
    const button = element("button", {textContent: day, disabled: text < model.start || text > model.end})
    if (text == model.value) button.ariaCurrent = "date"
    if (day == 1) button.style.gridColumnStart = date.getUTCDay() || 7
    button.onclick = () => {
      calendar.hidePopover()
      model.send_msg(text)
    }
    return button
  }

  function showDays() {
    const count = new Date(Date.UTC(year.value, Number(month.value) + 1, 0)).getUTCDate()
    const days = Array.from({length: count}, (_, index) => dayButton(index + 1))
    root.querySelector(".days").replaceChildren(...WEEKDAYS.map(name => element("span", {textContent: name})), ...days)
  }

  function openCalendar() {
    const [first, last] = [model.start, model.end].map(text => parseInt(text))
    const years = Array.from({length: last - first + 1}, (_, index) => first + index)
    year.replaceChildren(...years.map(each => new Option(each)))
    month.replaceChildren(...MONTHS.map((name, index) => new Option(name, index)))
    year.value = parseInt(model.value)
    month.value = Number(model.value.slice(5, 7)) - 1
    showDays()
    const {left, bottom} = box.getBoundingClientRect()
    Object.assign(calendar.style, {left: `${left}px`, top: `${bottom + 12}px`})
  }

  calendar.addEventListener("beforetoggle", event => event.newState == "open" && openCalendar())
  month.onchange = year.onchange = showDays
  box.onchange = () => model.send_msg(box.value)
  box.value = model.value
  model.on("value", () => { box.value = model.value })
  model.on("msg:custom", text => { box.value = text })
}
