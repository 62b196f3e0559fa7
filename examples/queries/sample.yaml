# yaml-language-server: $schema=query.schema.json
# A few roots with bounded neighborhoods, as a graph-learning pipeline wants them. Works on any graph.
roots: { sample: 3, seed: 7 }
hops: 2
fanout: 2
