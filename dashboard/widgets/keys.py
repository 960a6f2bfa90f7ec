"""Lets the keyboard open a Material select, which panel-material-ui opens only on a click."""

from dashboard.widgets.text import Scripted


class SelectKeys(Scripted):
    """An unseen component that turns Enter, space and the arrow keys on a closed menu into a click."""

    _esm = """
    export function render() {
      document.addEventListener("keydown", event => {
        const [target] = event.composedPath()
        const closed = target.matches?.(".MuiSelect-select[aria-expanded=false]")
        if (closed && ["Enter", " ", "ArrowDown", "ArrowUp"].includes(event.key)) target.click()
      }, true)
    }
    """

    def __init__(self) -> None:
        super().__init__(width=0, height=0, margin=0)
