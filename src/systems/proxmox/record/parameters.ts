// The parameters in a query, a form or a JSON body. Whatever cannot be read is left out, and the gap is reported.

import { PermtreeError } from '../../../base/errors.js';
import { parseJson } from '../../../base/json.js';
import { isRecord } from '../../../base/shape.js';

/** One parameter. */
export type Pair = readonly [name: string, value: string];

/** Some parameters of a call, with all their secrets. */
export interface ParsedParams {
  readonly pairs: readonly Pair[];
  /** Whether nothing is left out. */
  readonly isWhole: boolean;
  /** The names that follow a secret in a form. Each may be the rest of it, if its `&` is not escaped. */
  readonly afterSecret?: readonly string[];
}

/** The parameters that hold a secret. */
const SECRET = /(?<!generate-)password|secret|key(?:s|ring)?$|ticket|^(?:t?otp|tfa-challenge|token|env)$/i;

/** For a request without parameters. */
export const NOTHING: ParsedParams = { pairs: [], isWhole: true };
/** For a body that cannot be read. */
export const UNREAD: ParsedParams = { pairs: [], isWhole: false };

/** Whether `text` can be a parameter's name. Anything else may be free text or a secret, and is not recorded. */
export function isName(text: string): boolean {
  return /^[\w.-]{1,64}$/.test(text);
}

/** `a=1&b=2;c=3`, as Proxmox splits it. A word without `=` is no name: it may be the rest of a password whose `&` is not escaped. */
export function readForm(text: string): ParsedParams {
  const items = text.split(/[&;]/).filter(Boolean);
  const paired = items.filter((item) => item.includes('='));
  // The `&` keeps a leading `?` from being taken for the start of a query.
  const pairs = [...new URLSearchParams(`&${paired.join('&')}`)];
  const first = pairs.findIndex(([name]) => SECRET.test(name));
  const afterSecret = first < 0 ? [] : pairs.slice(first + 1).map(([name]) => name);
  return { ...keepNames(pairs, paired.length === items.length), afterSecret };
}

/** An object, whose lists repeat their name. */
export function readJson(text: string): ParsedParams {
  const data = parseObject(text);
  if (!data) return UNREAD;
  const items = Object.entries(data).flatMap(([name, value]) => {
    const values: unknown[] = !Array.isArray(value) ? [value] : value.length > 0 ? value : [''];
    return values.map((each) => ({ name, text: toFormValue(each) }));
  });
  return keepNames(
    items.map(({ name, text = '' }) => [name, text]),
    items.every(({ text }) => text !== undefined),
  );
}

/** The JSON object that `text` is, if it is one. */
export function parseObject(text: string): Record<string, unknown> | undefined {
  try {
    const data = parseJson(text);
    return isRecord(data) ? data : undefined;
  } catch (error) {
    if (error instanceof PermtreeError) return undefined;
    throw error;
  }
}

/** A JSON value as a form would carry it. Undefined for an object or a list. */
export function toFormValue(value: unknown): string | undefined {
  if (typeof value === 'boolean') return value ? '1' : '0';
  return value === null ? '' : typeof value === 'object' ? undefined : String(value);
}

function keepNames(all: readonly Pair[], isWhole: boolean): ParsedParams {
  const pairs = all.filter(([name]) => isName(name));
  return { pairs, isWhole: isWhole && pairs.length === all.length };
}
