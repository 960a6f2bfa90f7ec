"""Where a view stays once it has been opened, so that it keeps its plots while another is in front."""

from panel.custom import Child

from dashboard.widgets.text import Scripted


class ViewSlot(Scripted):
    """Holds one view. Bokeh would lay out its plots at every change of the page, even while they are out of sight."""

    view = Child()

    _esm = """
    const STEPS = ["update_layout", "measure_layout", "_compute_layout", "_propagate_layout",
                   "update_bbox", "after_layout"]

    export function render({model, view}) {
      for (const name of STEPS) {
        const step = Object.getPrototypeOf(view)[name]
        if (step) view[name] = (...given) => view.model.visible && step.apply(view, given)
      }
      return model.get_child("view")
    }
    """
