// A program as a user would write it: the components of each ego network without its root, by a plain walk.
import { defineProgram } from 'vicinity';

export default defineProgram({
  run(g) {
    const seen = new Uint8Array(g.vertexCount);
    seen[g.root] = 1;
    let components = 0;
    for (const start of g.neighbors(g.root)) {
      if (seen[start]) continue;
      components++;
      seen[start] = 1;
      const stack = [start];
      for (let v = stack.pop(); v !== undefined; v = stack.pop()) {
        for (const w of g.neighbors(v)) {
          if (seen[w]) continue;
          seen[w] = 1;
          stack.push(w);
        }
      }
    }
    return { components };
  },
});
