// Random attributes, and random predicates over them as `{ text, test }`. `test(item)` works the answer out by itself,
// as true, false or null, from an object that holds the attributes.
import fc from 'fast-check';

const BIG = 2n ** 53n;
const WORDS = ['red', 'green', "o'clock", 'Zoë', 'reddish'];
const DAYS = ['2023-12-31', '2024-01-01', '2024-02-29'];

const small = fc.integer({ min: -2, max: 5 });
const big = fc.bigInt({ min: BIG, max: BIG + 3n });
const word = fc.constantFrom(...WORDS);
const day = fc.constantFrom(...DAYS);
const maybe = (value) => fc.option(value, { nil: undefined, freq: 5 });

export const TYPES = {
  vertex: { age: 'number', serial: 'bigint', 'home town': 'text', active: 'boolean', born: 'date', tags: 'text[]' },
  edge: { weight: 'number', kind: 'text', time: 'date' },
};

const VALUES = {
  number: small,
  bigint: big,
  text: word,
  boolean: fc.boolean(),
  date: day.map((text) => new Date(text)),
  'text[]': fc.array(word, { minLength: 1, maxLength: 3 }),
};

export function attributesOf(subject) {
  const fields = Object.entries(TYPES[subject]).map(([name, type]) => [name, maybe(VALUES[type])]);
  return fc.record(Object.fromEntries(fields), { noNullPrototype: true });
}

const HOLDS = { '=': [0], '==': [0], '!=': [-1, 1], '<': [-1], '<=': [-1, 0], '>': [1], '>=': [0, 1] };
const operator = fc.constantFrom(...Object.keys(HOLDS));
const sign = (a, b) => (a < b ? -1 : a > b ? 1 : 0);
const strict = (apply, ...values) => (values.some((value) => value == null) ? null : apply(...values));

const column = (name) => ({ text: name.includes(' ') ? `\`${name}\`` : name, value: (item) => item[name] });
const constant = (value) => ({ text: String(value), value: () => value });
const quote = (text, value = text) => ({ text: `'${text.replaceAll("'", "''")}'`, value: () => value });
const LITERALS = {
  number: small.map(constant),
  bigint: big.map(constant),
  text: word.map((text) => quote(text)),
  boolean: fc.boolean().map(constant),
  date: day.map((text) => quote(text, new Date(text))),
};

const SUMS = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => (b === 0 ? null : a / b),
  '%': (a, b) => (b === 0 ? null : a % b),
};

function comparison(left, right) {
  return fc.tuple(left, operator, right, fc.boolean()).map(([x, op, y, swap]) => {
    const [a, b] = swap ? [y, x] : [x, y];
    const test = (item) => strict((p, q) => HOLDS[op].includes(sign(p, q)), a.value(item), b.value(item));
    return { text: `${a.text} ${op} ${b.text}`, test };
  });
}

function testsOf(name, type) {
  const self = column(name);
  const negatable = (part, spell, holds) =>
    fc.tuple(part, fc.boolean()).map(([x, negated]) => ({
      text: `${self.text} ${spell(negated ? 'not ' : '', x)}`,
      test: (item) => strict((answer) => answer !== negated, holds(item[name], x)),
    }));
  const tests = [
    negatable(
      fc.constant(0),
      (not) => `is ${not}null`,
      (value) => value === undefined,
    ),
  ];
  if (type.startsWith('text')) {
    const spell = (not, part) => `${not}contains ${part.text}`;
    tests.push(negatable(LITERALS.text, spell, (value, part) => value?.includes(part.value())));
  }
  if (type === 'text[]') return tests;
  if (type === 'boolean') tests.push(fc.constant({ text: name, test: (item) => item[name] ?? null }));
  const among = negatable(
    fc.array(LITERALS[type], { maxLength: 3 }),
    (not, items) => `${not}in [${items.map((item) => item.text).join(', ')}]`,
    (value, items) => strict(() => items.some((item) => sign(item.value(), value) === 0), value),
  );
  return [...tests, among, comparison(fc.constant(self), LITERALS[type])];
}

/** A vertex item also holds `id` and `degree`. */
export function predicateOf(subject) {
  const types = Object.entries(subject === 'vertex' ? { ...TYPES.vertex, degree: 'number', id: 'text' } : TYPES.edge);
  const numbers = types.filter(([, type]) => type === 'number').map(([name]) => column(name));
  const term = fc.oneof(fc.constantFrom(...numbers), LITERALS.number);
  const sum = fc.tuple(term, fc.constantFrom(...Object.keys(SUMS)), term).map(([a, op, b]) => ({
    text: `${a.text} ${op} ${b.text}`,
    value: (item) => strict(SUMS[op], a.value(item), b.value(item)),
  }));
  const simple = fc.oneof(...types.flatMap(([name, type]) => testsOf(name, type)));
  const leaf = fc.oneof({ arbitrary: simple, weight: 4 }, { arbitrary: comparison(sum, term), weight: 1 });
  const join = (part) =>
    fc.tuple(fc.constantFrom('and', 'or'), fc.array(part, { minLength: 2, maxLength: 3 })).map(([word, parts]) => ({
      text: `(${parts.map((each) => each.text).join(` ${word} `)})`,
      test(item) {
        const answers = parts.map((each) => each.test(item));
        if (word === 'and') return answers.includes(false) ? false : answers.includes(null) ? null : true;
        return answers.includes(true) ? true : answers.includes(null) ? null : false;
      },
    }));
  const negate = (part) =>
    part.map(({ text, test }) => ({ text: `not ${text}`, test: (item) => strict((x) => !x, test(item)) }));
  const grow = (part) => fc.oneof(leaf, join(part), negate(part));
  return grow(grow(leaf));
}
