/** The path 1-2-3 in each text format, with the weights 5 and 7 where the format has them. */
export const SAMPLES = {
  'g.txt': '# a path\n1 2 5\n2 3 7\n',
  'g.csv': 'source,target,weight,note,day\n1,2,5,"a, ""b""",31/01/2024\n2,3,7,[1],\\N\n',
  'neo4j.csv': ':START_ID(A)|:END_ID(A)|weight:int|tags:date[]\n1|2|5|2024-01-01;2024-01-02\n2|3|7|\n',
  'g.edgelist': "1 2 {'weight': 5, 'a': [1, 'b']}\n2 3 {'weight': 7}\n",
  'g.adjlist': '1 2\n2 3\n3\n',
  'g.jsonl': '{"source":1,"target":2,"weight":5,"a":{"b":[true]}}\n{"source":"2","target":3,"weight":7}\n{"id":3}\n',
  'g.json': '{\n"directed":false,"nodes":[{"id":1}],\n"links":[{"source":1,"target":2,"weight":5},[2,3,7]]}\n',
  'g.mtx': '%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 5\n3 2 7\n',
  'out.g': '% sym posweighted\n% 2 3 3\n1 2 5\n2 3 7 1000\n',
  'g.graph': '% a path\n3 2 1\n2 5\n1 5 3 7\n2 7\n',
  'g.gr': 'c a path\np sp 3 2\na 1 2 5\na 2 3 7\n',
  'g.net': '*Vertices 3\n1 "one"\n*Edges\n1 2 5\n2 3 7\n',
  'g.gml':
    'graph\n[\n node [ id 1 label "one" ]\n edge [ source 1 target 2 weight 5 ]\n edge [ source 2 target 3 weight 7 ]\n]\n',
  'g.graphml': `<?xml version="1.0"?>
<graphml><key id="w" for="edge" attr.name="weight" attr.type="double"><default>7</default></key>
<graph edgedefault="undirected"><node id="1"/>
<edge source="1" target="2"><data key="w">5</data></edge><edge source="2" target="3"/></graph></graphml>
`,
  'g.gexf': `<gexf><graph><nodes><node id="1" label="one"/></nodes>
<edges><edge source="1" target="2" weight="5"/><edge source="2" target="3" weight="7"/></edges></graph></gexf>
`,
  'g.nt': '<v:1> <e:to> <v:2> .\n<v:2> <e:to> <v:3> .\n<v:1> <e:name> "one"@en .\n',
};
