import { compilePredicate, defineProgram } from 'vicinity';

export default defineProgram({
  description: 'The calls between the root and each contact who passes a test',
  params: { where: 'age >= 18' },
  query: ({ where }) => ({ keep: ['weight', ...compilePredicate(where).attributes] }),
  columns: ['contact', 'calls', 'longest'],
  setup: ({ where }) => compilePredicate(where),
  *run(g, { setup: passes }) {
    for (const v of g.neighbors(g.root)) {
      if (!passes(g, v)) continue;
      const weights = g.edgeAttrs<number>(g.root, v, 'weight').map((weight) => weight ?? 0);
      yield { contact: g.id(v), calls: weights.length, longest: Math.max(...weights) };
    }
  },
});
