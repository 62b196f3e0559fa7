/** How deep lists and objects may nest. */
export const MAX_DEPTH = 256;

/** A number as it was written. */
export class Digits {
  constructor(readonly text: string) {}
}

export type Literal = null | boolean | string | Digits | Literal[] | Map<string, Literal>;

export class LiteralError extends Error {
  constructor(
    message: string,
    readonly offset: number,
  ) {
    super(message);
  }
}

/** Parses JSON, or the same data as Python prints it. JSON.parse would round the integers that ids are made of. */
export function parseLiteral(text: string): Literal {
  const parser = new Parser(text);
  const value = parser.value(0);
  if (parser.peek() !== '') parser.fail('the end of the value');
  return value;
}

/** The same, but undefined for a text that is no literal. */
export function literalIn(text: string): Literal | undefined {
  try {
    return parseLiteral(text);
  } catch (error) {
    if (error instanceof LiteralError) return undefined;
    throw error;
  }
}

/** A literal as JSON, digit for digit. */
export function spellLiteral(value: Literal): string {
  if (value instanceof Digits) return value.text;
  if (Array.isArray(value)) return `[${value.map(spellLiteral).join(',')}]`;
  if (!(value instanceof Map)) return JSON.stringify(value);
  return `{${Array.from(value, ([key, item]) => `${JSON.stringify(key)}:${spellLiteral(item)}`).join(',')}}`;
}

const NUMBER = /-?(?:\d+(?:\.\d*)?(?:[eE][-+]?\d+)?|Infinity|inf)/y;
const WORD = /true|false|null|True|False|None|NaN|nan/y;
/** NumPy 2 prints its scalars as calls, and NetworkX writes them out that way. */
const NUMPY_CALL = /np\.\w+\(/y;
const ESCAPE = /\\(?:u([\da-fA-F]{4})|x([\da-fA-F]{2})|U(00(?:0[\da-fA-F]|10)[\da-fA-F]{4})|([^]))/g;
const ESCAPED: Record<string, string> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', '/': '/', '\\': '\\' };

class Parser {
  private at = 0;

  constructor(private readonly text: string) {}

  value(depth: number): Literal {
    if (depth > MAX_DEPTH) throw new LiteralError(`values nest more than ${MAX_DEPTH} deep`, this.at);
    const next = this.peek();
    if (next === '"' || next === "'") return this.string(next);
    if (next === '{') return this.object(depth);
    if (next === '[' || next === '(') {
      const items: Literal[] = [];
      const close = next === '[' ? ']' : ')';
      for (this.at++; !this.accept(close); this.separator(close)) items.push(this.value(depth + 1));
      return items;
    }
    const number = this.match(NUMBER);
    if (number) return new Digits(number);
    const word = this.match(WORD);
    if (word) return /^n/i.test(word) ? null : /^t/i.test(word);
    if (!this.match(NUMPY_CALL)) this.fail('a value');
    const inner = this.value(depth + 1);
    if (!this.accept(')')) this.fail('")"');
    return inner;
  }

  peek(): string {
    while (this.text.charCodeAt(this.at) <= 32) this.at++;
    return this.text.charAt(this.at);
  }

  fail(expected: string): never {
    const found = this.at < this.text.length ? JSON.stringify(this.text.slice(this.at, this.at + 12)) : 'the end';
    throw new LiteralError(`expected ${expected} but found ${found}`, this.at);
  }

  private object(depth: number): Map<string, Literal> {
    const entries = new Map<string, Literal>();
    for (this.at++; !this.accept('}'); this.separator('}')) {
      const quote = this.peek();
      const key = quote === '"' || quote === "'" ? this.string(quote) : (this.match(NUMBER) ?? this.fail('a key'));
      if (!this.accept(':')) this.fail('":"');
      entries.set(key, this.value(depth + 1));
    }
    return entries;
  }

  private separator(close: string): void {
    if (!this.accept(',') && this.peek() !== close) this.fail(`"," or "${close}"`);
  }

  private accept(mark: string): boolean {
    if (this.peek() !== mark) return false;
    this.at++;
    return true;
  }

  private match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.at;
    if (!pattern.test(this.text)) return undefined;
    return this.text.slice(this.at, (this.at = pattern.lastIndex));
  }

  private string(quote: string): string {
    const { text } = this;
    const close = quote.charCodeAt(0);
    const start = this.at + 1;
    let escapes = false;
    let end = start;
    for (; end < text.length && text.charCodeAt(end) !== close; end++) {
      if (text.charCodeAt(end) !== 92) continue;
      escapes = true;
      end++;
    }
    this.at = Math.min(end + 1, text.length);
    if (end >= text.length) this.fail('a closing quote');
    const body = text.slice(start, end);
    return escapes ? body.replace(ESCAPE, unescaped) : body;
  }
}

function unescaped(escape: string, short?: string, byte?: string, long?: string, letter?: string): string {
  if (letter === undefined) return String.fromCodePoint(parseInt(short ?? byte ?? long ?? '', 16));
  return letter === '"' || letter === "'" ? letter : (ESCAPED[letter] ?? escape);
}
