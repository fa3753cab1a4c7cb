// A rule as `oneacl list -x` gives it: four hexadecimal numbers, which decide, and a string made from them.

import { invalidFile, PermtreeError } from '../../../base/errors.js';
import { quote } from '../../../base/quote.js';
import type { Element } from '../../../system-api/xml.js';
import { COLUMNS, RIGHTS, RULE_TYPES } from '../catalog.js';
import { formatRule, parseRule, type Rule, type Selector } from '../rule.js';
import type { Warn } from './partial-world.js';

/** By bits 32 to 35. */
const SIGNS = new Map<bigint, Selector['sign']>([
  [1n, '#'],
  [2n, '@'],
  [4n, '*'],
  [8n, '%'],
]);
const SELECTOR_BITS = 36n;
/** The type of the ACL calls themselves. It has no name, and gets into a rule by writing `GROUP+GROUP`. */
const ACL_TYPE = 1n << 43n;
const TYPE_BITS = RULE_TYPES.reduce((bits, type) => bits | (1n << COLUMNS[type].bit), ACL_TYPE);

/** The rule, unless it has to be left out. Rules only add, so leaving one out allows nothing more. */
export function readRule(acl: Element, warn: Warn): Rule | undefined {
  const resource = hex(acl, 'RESOURCE', TYPE_BITS | lowBits(SELECTOR_BITS));
  const rights = hex(acl, 'RIGHTS', lowBits(4n));
  const rule: Rule = {
    subject: selector('USER', hex(acl, 'USER', lowBits(SELECTOR_BITS))),
    types: RULE_TYPES.filter((type) => (resource >> COLUMNS[type].bit) & 1n),
    objects: selector('RESOURCE', resource),
    rights: RIGHTS.filter((_, place) => (rights >> BigInt(place)) & 1n),
    zone: selector('ZONE', hex(acl, 'ZONE', lowBits(SELECTOR_BITS))),
  };
  const text = formatRule(rule);
  const shown = acl.optional('STRING')?.text();
  if (shown && shown.replace(/\s+/g, ' ') !== text) {
    throw invalidFile(`its numbers say ${quote(text)}, but its STRING says ${quote(shown)}`);
  }
  if (resource & ACL_TYPE) {
    warn('it opens the ACL calls themselves to its subject, and that is left out');
    if (rule.types.length === 0) return undefined;
  }
  return acceptedRule(text, warn);
}

/** The rule in `text`, which has its zone, unless current OpenNebula refuses it. */
export function acceptedRule(text: string, warn: Warn): Rule | undefined {
  try {
    return parseRule(text, 0);
  } catch (error) {
    if (!(error instanceof PermtreeError)) throw error;
    warn(`left out: ${error.message}`);
    return undefined;
  }
}

function lowBits(count: bigint): bigint {
  return (1n << count) - 1n;
}

function hex(acl: Element, name: string, knownBits: bigint): bigint {
  const text = acl.required(name).text();
  if (!/^[\da-f]{1,16}$/i.test(text)) throw invalidFile(`${name} must be a hexadecimal number, not ${quote(text)}`);
  const value = BigInt(`0x${text}`);
  if (value & ~knownBits) throw invalidFile(`${name} ${quote(text)} has bits that no rule uses`);
  return value;
}

function selector(name: string, value: bigint): Selector {
  const sign = SIGNS.get((value >> 32n) & lowBits(4n));
  const id = Number(value & lowBits(32n));
  if (sign === undefined || (sign === '*' && id !== 0)) throw invalidFile(`${name} is not one of #ID, @ID, %ID and *`);
  return { sign, id };
}
