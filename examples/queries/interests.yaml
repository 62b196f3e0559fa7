# yaml-language-server: $schema=query.schema.json
# One subgraph for each interest. A person with several is in several.
groupBy: interests
vertices: city is not null
