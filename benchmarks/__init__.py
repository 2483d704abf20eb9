"""Speed and memory beside peers, as ratios within one run. `make bench ONLY=name` runs one part."""
