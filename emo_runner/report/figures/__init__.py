"""Each figure is first described as data. Only `drawing` imports matplotlib."""
