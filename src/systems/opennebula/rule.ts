// ACL rules as strings.

import { PermtreeError, within } from '../../base/errors.js';
import { describeUnknown } from '../../base/near-miss.js';
import { quote } from '../../base/quote.js';
import { CLUSTERED, LARGEST_ID, RIGHTS, type Right, RULE_TYPES, type RuleType } from './catalog.js';

/** One (`#`), a group's (`@`), a cluster's (`%`), or all (`*`, whose id is 0). */
export interface Selector {
  readonly sign: '#' | '@' | '%' | '*';
  readonly id: number;
}

/** A rule that OpenNebula accepts. */
export interface Rule {
  readonly subject: Selector;
  /** In table order. */
  readonly types: readonly RuleType[];
  readonly objects: Selector;
  /** In table order. */
  readonly rights: readonly Right[];
  readonly zone: Selector;
}

/** The selector `*`. */
export const ALL: Selector = { sign: '*', id: 0 };

const WITHOUT_GROUP: readonly RuleType[] = ['HOST', 'GROUP', 'CLUSTER', 'ZONE', 'VDC'];
const SHARED_BY_ZONES: readonly RuleType[] = ['USER', 'GROUP', 'ZONE', 'VDC'];

/** Throws unless OpenNebula accepts `text` and reads it as it is written. A rule without a zone belongs to `zone`. */
export function parseRule(text: string, zone: number): Rule {
  if (typeof text !== 'string') throw invalid(`expected a rule as a string, not ${quote(text)}`);
  return within(`invalid rule ${quote(text)}`, () => {
    const rule = parseParts(text.match(/[^ \t-\r]+/g) ?? [], zone);
    checkSelectors(rule);
    return rule;
  });
}

/** The form that OpenNebula stores. Two rules are duplicates when theirs are equal. */
export function formatRule({ subject, types, objects, rights, zone }: Rule): string {
  const resources = `${types.join('+')}/${formatSelector(objects)}`;
  return `${formatSelector(subject)} ${resources} ${rights.join('+')} ${formatSelector(zone)}`;
}

/** A selector as a rule writes it. */
export function formatSelector({ sign, id }: Selector): string {
  return sign === '*' ? sign : `${sign}${id}`;
}

/** Whether `rule` holds in that zone. */
export function holdsIn({ zone }: Rule, id: number): boolean {
  return zone.sign === '*' || zone.id === id;
}

/** Whether a rule can select objects of that type in this way. */
export function isSelectable(type: RuleType, { sign }: Selector): boolean {
  // OpenNebula takes BACKUPJOB too, although no backup job is in a cluster.
  if (sign === '%') return CLUSTERED.includes(type) || type === 'BACKUPJOB';
  return sign !== '@' || !WITHOUT_GROUP.includes(type);
}

function parseParts(parts: readonly string[], localZone: number): Rule {
  const [subject, resources, rights, zone = `#${localZone}`] = parts;
  if (subject === undefined || resources === undefined || rights === undefined || parts.length > 4) {
    throw invalid(`expected SUBJECT TYPES/SELECTOR RIGHTS [ZONE], which is 3 or 4 parts, not ${parts.length}`);
  }
  const [types = '', objects, ...rest] = resources.split('/');
  if (!objects || rest.length > 0) throw invalid(`expected TYPES/SELECTOR, with one '/', not ${quote(resources)}`);
  return {
    subject: parseSelector('subject', subject, ['#', '@']),
    types: parseNames('resource type', types, RULE_TYPES),
    objects: parseSelector('selector', objects, ['#', '@', '%']),
    rights: parseNames('right', rights, RIGHTS),
    zone: parseSelector('zone', zone, ['#']),
  };
}

function parseSelector(part: string, text: string, signs: readonly Selector['sign'][]): Selector {
  if (text === '*') return ALL;
  const sign = signs.find((each) => text.startsWith(each));
  if (sign === undefined || !/^.\d+$/.test(text)) {
    throw invalid(`the ${part} must be ${signs.map((each) => `${each}ID`).join(', ')} or *, not ${quote(text)}`);
  }
  const id = Number(text.slice(1));
  if (id > LARGEST_ID) throw invalid(`the id in ${quote(text)} is larger than ${LARGEST_ID}`);
  return { sign, id };
}

function parseNames<T extends string>(kind: string, text: string, known: readonly T[]): T[] {
  if (text === '') throw invalid(`it names no ${kind}`);
  const named = new Set<string>();
  // Only ASCII, as OpenNebula does it: `toUpperCase` would make USE of `uſe`.
  for (const name of text.replace(/[a-z]+/g, (letters) => letters.toUpperCase()).split('+')) {
    if (name === '') throw invalid(`${quote(text)} has a '+' without a ${kind} beside it`);
    if (!known.includes(name as T)) throw invalid(describeUnknown(kind, name, known));
    if (named.has(name)) throw invalid(`${name} is repeated, and OpenNebula would add the two up to another ${kind}`);
    named.add(name);
  }
  return known.filter((name) => named.has(name));
}

function checkSelectors({ types, objects, zone }: Rule): void {
  for (const type of types) {
    if (!isSelectable(type, objects)) {
      throw invalid(`${type} cannot be selected by ${objects.sign === '%' ? 'cluster (%)' : 'group (@)'}`);
    }
    if (objects.sign === '#' && zone.sign === '*' && !SHARED_BY_ZONES.includes(type)) {
      throw invalid(`each zone has its own ${type} ids, so a rule for one (#) needs a zone other than *`);
    }
  }
}

function invalid(message: string): PermtreeError {
  return new PermtreeError('invalid-argument', message);
}
