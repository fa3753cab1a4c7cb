// Options whose values several commands read in the same way.

import { InvalidArgumentError, Option } from 'commander';
import { parseBoolean } from '../../base/boolean.js';

/** Parses an option that takes a whole number. */
export function wholeNumber(text: string): number {
  if (!/^\d{1,15}$/.test(text)) throw new InvalidArgumentError('Write a whole number.');
  return Number(text);
}

/** Parses an option that takes a TCP port. */
export function port(text: string): number {
  if (wholeNumber(text) > 65_535) throw new InvalidArgumentError('A port is at most 65535.');
  return Number(text);
}

/** Parses an option that takes a list, and may be repeated. */
export function listItems(more: string, earlier: readonly string[] = []): string[] {
  return [...earlier, ...more.split(/[,;\s]+/).filter(Boolean)];
}

const FLAG_VALUE = '[0|1]';

/** An option that takes a truth value as `pveum` does: 0, 1, yes, off and the like, or none for 1. It gives `'0'` or `'1'`. */
export function flagOption(name: string, description: string): Option {
  return new Option(`--${name} ${FLAG_VALUE}`, description).argParser((word) => {
    const value = parseBoolean(word);
    if (value === undefined) throw new InvalidArgumentError('Write 0 or 1, or true, false, yes, no, on or off.');
    return `${Number(value)}`;
  });
}

/** Whether {@link flagOption} made `option`. */
export function isFlagOption(option: Option): boolean {
  return option.flags.endsWith(FLAG_VALUE);
}
