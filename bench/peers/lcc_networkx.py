import sys

import networkx

graph = networkx.read_edgelist(sys.argv[1], nodetype=int)
graph.remove_edges_from(list(networkx.selfloop_edges(graph)))
with open(sys.argv[2], "w") as out:
    out.write("id,degree,lcc\n")
    out.writelines(f"{v},{graph.degree(v)},{lcc}\n" for v, lcc in networkx.clustering(graph).items())
