import sys

from igraph_io import read, write

graph, present = read(sys.argv[1])
degree = graph.degree()
lcc = graph.transitivity_local_undirected(mode="zero")
write(sys.argv[2], "id,degree,lcc", (f"{v},{degree[v]},{lcc[v]}\n" for v in present))
