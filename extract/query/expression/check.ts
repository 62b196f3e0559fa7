import type { ColumnType } from '../../../lib/columns/column.js';
import { quoted } from '../../../lib/base/quoted.js';
import { type Place, errorAt } from './place.js';
import type { Predicate } from './parse.js';
import { listGuard, orderGuard, readAs, soleDate, typesFlag } from './read-text.js';
import type { Literal, Name, Node } from './tree.js';
import { readDate, readNumber } from './values.js';

/** `unknown` is the type of an attribute of which no value has been seen. It agrees with every other. */
export type Scalar = 'number' | 'boolean' | 'text' | 'date' | 'unknown';

export interface Typed {
  node: Node;
  type: Scalar;
  list?: boolean;
}

type TypeOf = (name: Name) => ColumnType | undefined;

const NOUNS = { number: 'a number', boolean: 'true or false', text: 'text', date: 'a date', unknown: 'a value' };

/**
 * Checks a predicate against the types of the attributes, and returns the tree to run: quoted dates have become
 * milliseconds, and `id` has been made to agree with the numbers beside it.
 */
export function checkTypes({ tree, place }: Pick<Predicate, 'tree' | 'place'>, typeOf: TypeOf): Node {
  return checker(place, typeOf).condition(tree);
}

/** The same for an expression that may give any type of value. */
export function checkValue({ tree, place }: Pick<Predicate, 'tree' | 'place'>, typeOf: TypeOf): Typed {
  return checker(place, typeOf).check(tree);
}

function checker(place: Place, typeOf: TypeOf): { check(node: Node): Typed; condition(node: Node): Node } {
  const fail = (node: Node, message: string): Error => errorAt(place, message, node.at);

  function check(node: Node): Typed {
    const test = (parts: object): Typed => ({ node: { ...node, ...parts }, type: 'boolean' });
    switch (node.kind) {
      case 'literal':
        return { node, type: literalType(node) };
      case 'name': {
        const type = node.builtIn ? (node.name === 'id' ? 'text' : 'number') : (typeOf(node) ?? 'unknown');
        return { node, type: type.replace('[]', '').replace('bigint', 'number') as Scalar, list: type.endsWith('[]') };
      }
      case 'and':
      case 'or':
        return test({ terms: node.terms.map(condition) });
      case 'not':
        return test({ operand: condition(node.operand) });
      case 'isNull':
        return test({ operand: check(node.operand).node });
      case 'asNumber':
        return { node, type: 'number' };
      case 'convert':
        return { node, type: 'unknown' };
      case 'arithmetic':
        return calculation(node, single(node.left), single(node.right));
      case 'compare': {
        const equality = node.operator === '=' || node.operator === '!=';
        const sides = [single(node.left), single(node.right)];
        const [left, right] = agree(sides[0], sides[1], equality);
        if (equality) return anyForm({ ...node, left, right });
        const name = sides.every(({ type }) => type === 'text') ? [left, right].find(isAttribute) : undefined;
        const wordy = [left, right].some((side) => side.kind === 'literal' && !/\d/.test(String(side.value)));
        return test({ left, right, guard: name && !wordy ? orderGuard(name, place) : undefined });
      }
      case 'in': {
        const operand = single(node.operand);
        const pairs = node.items.map((item) => agree(operand, check(item), true));
        if (pairs.every(([left]) => left === operand.node))
          return test({ operand: operand.node, items: pairs.flatMap(([, item]) => formsOf(item)) });
        const terms = pairs.map(
          ([left, right]) => anyForm({ kind: 'compare', at: node.at, operator: '=', left, right }).node,
        );
        return { node: { kind: 'or', at: node.at, terms }, type: 'boolean' };
      }
      case 'contains': {
        const whole = check(node.left);
        if (!whole.list && whole.type !== 'text' && whole.type !== 'unknown') {
          throw fail(node, `only a list or text can contain something, and ${describe(whole)}. Compare it with =.`);
        }
        const part = single(node.right);
        if (isText(whole) && part.type === 'text') {
          return anyForm({ ...node, left: whole.node, right: part.node, guard: listGuard(whole.node, place) });
        }
        if (!whole.list && whole.type === 'text' && part.type !== 'text' && part.type !== 'unknown') {
          const remedy = isText(whole)
            ? ` If it holds lists, pass ${typesFlag(whole.node.name, `${part.type}[]`)}.`
            : '';
          throw fail(part.node, `${describe(whole)}, which can contain only text, but ${describe(part)}.${remedy}`);
        }
        const [left, right] = agree(whole, part, true);
        return anyForm({ ...node, left, right });
      }
    }
  }

  function condition(node: Node): Node {
    const typed = check(node);
    if (!typed.list && (typed.type === 'boolean' || typed.type === 'unknown')) return typed.node;
    if (isText(typed)) return readAs(typed.node, 'boolean', place);
    throw fail(node, `expected a condition, but ${describe(typed)}. Compare it with something, or add "is not null".`);
  }

  function single(node: Node): Typed {
    const typed = check(node);
    if (typed.list) throw fail(node, `${describe(typed)}. Test it with "contains".`);
    return typed;
  }

  /** In a feature, dates differ by seconds, and a date can be moved by a length such as 7d. */
  function calculation(node: Node & { kind: 'arithmetic' }, left: Typed, right: Typed): Typed {
    const { at, operator } = node;
    const byThousand = (way: '*' | '/', value: Node): Node => {
      return { kind: 'arithmetic', at, operator: way, left: value, right: { kind: 'literal', at, value: 1000 } };
    };
    const term = (side: Typed) => (side.node.kind === 'name' ? side.node.term : undefined);
    if (left.type === 'date' && right.type === 'date' && operator === '-' && (term(left) || term(right)))
      return { node: byThousand('/', { ...node, left: left.node, right: right.node }), type: 'number' };
    if (left.type === 'date' && term(right)?.kind === 'length' && '+-'.includes(operator))
      return { node: { ...node, left: left.node, right: byThousand('*', right.node) }, type: 'date' };
    return { node: { ...node, left: number(left), right: number(right) }, type: 'number' };
  }

  function number(typed: Typed): Node {
    const { node } = typed;
    if (isId(node)) return { kind: 'asNumber', at: node.at, operand: node };
    if (typed.type === 'number' || typed.type === 'unknown') return typed.node;
    if (isText(typed)) return readAs(typed.node, 'number', place);
    throw fail(node, `arithmetic needs numbers, but ${describe(typed)}.`);
  }

  /** The two sides of a comparison, brought to one type. */
  function agree(left: Typed, right: Typed, equality: boolean): [Node, Node] {
    const read = readText(left, right, equality) ?? readText(right, left, equality)?.reverse();
    if (read) return read as [Node, Node];
    if (left.type === right.type || left.type === 'unknown' || right.type === 'unknown') return [left.node, right.node];
    const pair = convert(left, right, equality) ?? convert(right, left, equality)?.reverse();
    if (pair) return pair as [Node, Node];
    const remedy = remedyFor(left, right) ?? remedyFor(right, left) ?? '';
    throw fail(right.node, `${describe(left)} and ${describe(right)}, so they cannot be compared. ${remedy}`.trim());
  }

  /** A text attribute is read as what it is compared with: a number, a date or a flag. */
  function readText(a: Typed, { node, type }: Typed, equality: boolean): Node[] | undefined {
    if (!isText(a) || type === 'unknown') return undefined;
    if (type !== 'text') return [readAs(a.node, type, place, { equality }), node];
    const text = node.kind === 'literal' ? String(node.value) : '';
    const value = equality ? readDate(text) : /\d{4}/.test(text) ? soleDate(text) : undefined;
    return value === undefined
      ? undefined
      : [readAs(a.node, 'date', place, { equality }), { kind: 'literal', at: node.at, value }];
  }

  function convert(a: Typed, { node, type }: Typed, equality: boolean): Node[] | undefined {
    if (a.type === 'date' && node.kind === 'literal' && typeof node.value === 'string') {
      const value = readDate(node.value);
      if (value !== undefined) return [a.node, { ...node, value }];
      throw fail(node, `${quoted(node.value)} is not a date. Write one as '2024-01-31' or '2024-01-31T09:30:00Z'.`);
    }
    if (!isId(a.node) || type !== 'number') return undefined;
    if (equality && node.kind === 'literal') return [a.node, { ...node, value: node.spelling! }];
    return [number(a), node];
  }

  return { check, condition };
}

/** An accented letter can be saved as one character or as two. Both look the same, so quoted text stands for both. */
function formsOf(node: Node): Node[] {
  if (node.kind !== 'literal' || typeof node.value !== 'string') return [node];
  const forms = new Set([node.value, node.value.normalize('NFC'), node.value.normalize('NFD')]);
  return [...forms].map((value) => ({ ...node, value }));
}

function anyForm(node: Node & { kind: 'compare' | 'contains' }): Typed {
  const terms = formsOf(node.left).flatMap((left) => formsOf(node.right).map((right) => ({ ...node, left, right })));
  const kind = node.kind === 'compare' && node.operator === '!=' ? 'and' : 'or';
  return { node: terms.length === 1 ? node : { kind, at: node.at, terms }, type: 'boolean' };
}

function literalType({ value }: Literal): Scalar {
  return typeof value === 'string' ? 'text' : typeof value === 'boolean' ? 'boolean' : 'number';
}

function isAttribute(node: Node): node is Name {
  return node.kind === 'name' && !node.builtIn;
}

function isText(typed: Typed): typed is Typed & { node: Name } {
  return typed.type === 'text' && !typed.list && isAttribute(typed.node);
}

function isId(node: Node): boolean {
  return node.kind === 'name' && node.builtIn && node.name === 'id';
}

function describe({ node, type, list }: Typed): string {
  const noun = list ? 'a list' : NOUNS[type];
  const items = list && type !== 'unknown' ? ` (each item is ${NOUNS[type]})` : '';
  if (node.kind === 'name') return `${quoted(node.name)} is ${noun}${items}`;
  if (node.kind !== 'literal') return `the result of this part is ${noun}`;
  return `${typeof node.value === 'string' ? quoted(node.value) : String(node.value).slice(0, 60)} is ${noun}`;
}

function remedyFor({ type }: Typed, { node }: Typed): string | undefined {
  if (node.kind !== 'literal') return undefined;
  if (type === 'text') return "Put the value in 'quotes'.";
  if (type === 'date') return "Write a date in quotes, as in '2024-01-31'.";
  if (type === 'boolean') return 'Write true or false, without quotes.';
  if (typeof node.value !== 'string') return undefined;
  if (readNumber(node.value) !== undefined) return 'Leave out the quotes.';
  const date = readDate(node.value);
  return date === undefined ? undefined : `If the numbers are seconds since 1970, write ${date / 1000}.`;
}
