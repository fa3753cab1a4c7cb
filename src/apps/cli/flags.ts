// Options that take a truth value as `pveum` does: 0, 1, yes, off and the like, or none at all for 1.

import { InvalidArgumentError, Option } from 'commander';
import { flagOf } from '../../base/flag.js';

const VALUE = '[0|1]';

/** Its value is `'0'` or `'1'`. */
export function flagOption(name: string, description: string): Option {
  return new Option(`--${name} ${VALUE}`, description).argParser((word) => {
    const value = flagOf(word);
    if (value === undefined) throw new InvalidArgumentError('Write 0 or 1, or true, false, yes, no, on or off.');
    return `${Number(value)}`;
  });
}

export function isFlagOption(option: Option): boolean {
  return option.flags.endsWith(VALUE);
}
