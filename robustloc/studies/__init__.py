"""Whatever combines analyses, ranks or decides. A study takes a `Context`, never warns, and returns plain data.

| File | Finds |
|---|---|
| `findings.py` | All that a summary says beyond the result itself |
| `recommendation.py` | The site to advise |
| `decision.py`, `networks.py` | All that the report shows, for one facility and for several |
| `past.py` | What the real periods cost, their trend and drift, and whether the ranges mislead |
| `restriction.py` | The price of a region, and the ranking of candidates |
| `service.py` | How a network serves its customers |
| `landmarks.py` | The sites and sets that every map shows |
| `zones.py` | Where the cost is near the best, with the help of `cost_field.py`, `ruler.py` and `allowed.py` |
"""
