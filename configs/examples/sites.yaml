# Three to five depots from a catalogue of sites, and one type of van for all of them.
# The catalogues' columns guide the search, and formulas can use them.
evaluations: 5000
problems:
  - label: depots
    variables:
      sites: {subset: sites.csv, size: [3, 5]}
      van: {row: sites_vans.csv}
    minimize: [cost, minutes]
    constraints:
      - sum(sites.capacity) >= 900
      - "'rail' in sites.access"
      - van.height <= min(sites.gate)
    python: sites.py:evaluate
