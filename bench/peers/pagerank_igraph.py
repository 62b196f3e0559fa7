import sys

from igraph_io import read, write

graph, present = read(sys.argv[1])
scores = graph.pagerank()
# The vertices that fill gaps in the ids have no edges, so they only scale the other scores.
total = sum(scores[v] for v in present)
write(sys.argv[2], "id,pagerank", (f"{v},{scores[v] / total}\n" for v in present))
