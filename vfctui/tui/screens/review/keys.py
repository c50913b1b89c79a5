"""Review's keys, in the order of the help."""

from functools import partial

from textual.binding import BindingType

from vfctui.tui.keys import binding

_key = partial(binding, "review")

BINDINGS: list[BindingType] = [
    _key("n", "doubt(1)", "next_doubt", "Next doubtful beat", "next"),
    _key("N", "doubt(-1)", "previous_doubt", "Previous doubtful beat"),
    _key("k", "correct('keep')", "keep", "Keep: this beat is normal", "keep"),
    _key("d", "correct('delete')", "delete", "Delete the beat, joining its intervals", "delete"),
    _key("a", "correct('add')", "add", "Add a beat, at the nearest peak", "add"),
    _key("x", "correct('exclude')", "exclude", "Exclude, or include again", "exclude"),
    _key("u", "undo", "undo", "Undo", "undo"),
    _key("ctrl+r", "redo", "redo", "Redo"),
    _key("left", "step(-1)", "previous_beat", "Previous beat"),
    _key("right", "step(1)", "next_beat", "Next beat"),
    _key("up", "vertical(-1)", "up", "Raise the level; in the list, row up"),
    _key("down", "vertical(1)", "down", "Lower the level; in the list, row down"),
    _key("comma,shift+left", "slide(-1)", "slide_left", "Cursor left, between beats"),
    _key("full_stop,shift+right", "slide(1)", "slide_right", "Cursor right, between beats"),
    _key("pageup", "page(-1)", "previous_page", "Previous page"),
    _key("pagedown", "page(1)", "next_page", "Next page"),
    _key("home", "jump(0)", "first_beat", "First beat"),
    _key("end", "jump(-1)", "last_beat", "Last beat"),
    _key("g", "menu('go_to')", "go_to", "Go to a time"),
    _key("plus,equals_sign", "zoom(-1)", "zoom_in", "Zoom in"),
    _key("minus", "zoom(1)", "zoom_out", "Zoom out"),
    _key("l", "menu('relabel')", "relabel", "Relabel the beat"),
    _key("less_than_sign", "correct('earlier')", "nudge_left", "Nudge the beat earlier"),
    _key("greater_than_sign", "correct('later')", "nudge_right", "Nudge the beat later"),
    _key("v", "anchor", "range", "Second cursor: measure, or open a range", "range"),
    _key("z", "correct('noise')", "noise", "Mark the range as noise, or unmark it"),
    _key("i", "toggle_list", "list", "Switch between trace and interval list"),
    _key("e", "menu('set_value')", "set_value", "Change the interval's value"),
    _key("s", "correct('split')", "split", "Split the interval"),
    _key("m", "correct('merge')", "merge", "Merge with the next, or the whole range"),
    _key("X,ctrl+x", "cut", "cut", "Cut intervals"),
    _key("V,ctrl+v", "paste", "paste", "Paste them after this row"),
    _key("f", "menu('filter')", "filter", "Preview a filter"),
    _key("c", "menu('channel')", "channel", "Choose the lead"),
    _key("p", "polarity", "polarity", "Flip the polarity"),
    _key("D", "menu('detector')", "detector", "Choose the detector"),
    _key("left_parenthesis", "refractory(-1)", "shorter_refractory", "Shorter refractory period"),
    _key("right_parenthesis", "refractory(1)", "longer_refractory", "Longer refractory period"),
    _key("enter", "detect", "detect", "Detect again with this level"),
    _key("escape", "cancel", "cancel", "Drop the range, or the moved level"),
    _key("S", "menu('segments')", "segments", "Segments: name, protocol, cleanest 5 min"),
    _key("E", "menu('export')", "export", "Export intervals, beats or ECG"),
    _key("w", "menu('subject')", "subject", "Edit the subject"),
    _key("exclamation_mark", "menu('notices')", "notices", "Show the warnings and notices"),
    _key("R", "reviewed", "reviewed", "Mark as reviewed, or not"),
    _key("left_square_bracket", "file(-1)", "previous_file", "Previous file"),
    _key("right_square_bracket", "file(1)", "next_file", "Next file"),
]
