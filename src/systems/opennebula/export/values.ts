// Ids and flags, as OpenNebula writes them.

import { invalidFile } from '../../../base/errors.js';
import { quote } from '../../../base/quote.js';
import type { Element } from '../../../system-api/xml.js';
import { identifier } from '../world.js';

/** The child of that name, unless it is absent or empty. */
export function nonEmptyChild(element: Element, name: string): Element | undefined {
  const child = element.optional(name);
  return child && (child.hasText || child.children().length > 0) ? child : undefined;
}

/** Throws unless the element's text is an id. */
export function readId(element: Element): number {
  const text = element.text();
  if (/^\d+$/.test(text) && identifier.accepts(Number(text))) return Number(text);
  throw invalidFile(`${element.name} must be ${identifier.expected}, not ${quote(text)}`);
}

/** The ids in a list such as `GROUPS`. A list that is absent has none. */
export function readIds(list: Element | undefined): number[] {
  if (list?.hasText) throw invalidFile(`${list.name} must hold ID elements, not text`);
  const stray = list?.children().find(({ name }) => name !== 'ID');
  if (stray) throw invalidFile(`${list?.name} must hold ID elements, not ${quote(stray.name)}`);
  return list?.children('ID').map(readId) ?? [];
}

/** Throws unless the element's text is 0 or 1. */
export function readFlag(element: Element): boolean {
  const text = element.text();
  if (text !== '0' && text !== '1') throw invalidFile(`${element.name} must be 0 or 1, not ${quote(text)}`);
  return text === '1';
}
