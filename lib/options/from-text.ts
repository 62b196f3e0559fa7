import type { Declaration } from './declaration.js';

/** An option's value from a flag or a URL's parameter. Text that does not fit comes back as it is, to be refused. */
export function fromText({ kind }: Declaration, text: string): unknown {
  switch (kind) {
    case 'whole':
      return readWhole(text);
    case 'number':
    case 'port':
      return text.trim() !== '' && Number.isFinite(Number(text)) ? Number(text) : text;
    case 'names':
      return text.split(',').flatMap((name) => name.trim() || []);
    case 'boolean':
      return text === 'false' ? false : text === 'true' || text === '' || text;
    default:
      return text;
  }
}

export function readWhole(text: string): number | string {
  return /^\d+$/.test(text) ? Number(text) : text;
}
