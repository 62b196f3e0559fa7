# yaml-language-server: $schema=query.schema.json
# Two hops around each adult, through adults, over heavy and recent edges.
roots: age >= 18
hops: 2
vertices: age >= 18
edges: weight > 5 and time >= '2024-01-01'
keep: [age, weight]
