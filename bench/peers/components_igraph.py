import sys

from igraph_io import read, write

graph, present = read(sys.argv[1])
counts = ((v, len(graph.induced_subgraph(graph.neighbors(v)).connected_components())) for v in present)
write(sys.argv[2], "id,components", (f"{v},{count}\n" for v, count in counts))
