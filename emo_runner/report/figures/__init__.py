"""Each figure is described once, as data, and drawn as SVG or by matplotlib."""
