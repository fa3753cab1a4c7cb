// Paths with `{name}` in them. A parameter must name the object that the handler will act on, so any spelling
// that a handler could read as another object is refused.

import { decimal } from '../../base/decimal.js';
import { PermtreeError } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { quote } from '../../base/quote.js';
import { checkedPathProblem, normalForm, pathProblem, SEGMENT } from '../path.js';
import type { Rules } from '../rules.js';
import { badParameter, type Refusal } from './decision.js';
import type { Params } from './expression.js';

/** What stands in a path for a parameter that is absent. */
export const ABSENT = '-';

/** The value of a parameter that a request has left empty, or that its route requires. No path is made of it. */
export const NO_VALUE = Symbol('no value');

/** The parameter that holds the rest of a URL. */
export const WILDCARD = '*';
const HOLE = /\{(?:[\w-]+|\*)\}/g;

/** What a parameter may hold, by its place in the path. */
export const SPELLINGS = {
  number: { pattern: /^(?:0|[1-9]\d*)$/, expected: 'a decimal number without leading zeros' },
  segment: { pattern: SEGMENT, expected: 'one path segment' },
  segments: { pattern: /^(?:(?!\.\.?\/)[\w.-]+\/)*(?!\.\.?$)[\w.-]+$/, expected: 'a name made of path segments' },
  path: { pattern: /^[\w./-]+$/, expected: 'a path' },
} as const;

/** A `{name}`, and the fixed text up to the next one. */
interface Hole {
  readonly name: string;
  readonly spelling: (typeof SPELLINGS)[keyof typeof SPELLINGS];
  readonly after: string;
}

/** A parsed path with `{name}` in it. */
export interface Template {
  /** The fixed text before the first hole. */
  readonly head: string;
  readonly holes: readonly Hole[];
  /** Whether the whole path is one parameter. */
  readonly whole: boolean;
  /** Set if the filled path must be validated, since parameters that are valid one by one could together make an invalid one. */
  readonly numberedParents: readonly string[] | undefined;
  /** Set if the model declares its paths, where other rules hold. */
  readonly fill?: (params: Params) => string | Refusal;
}

/** Whether a parameter is missing or empty. */
export function isAbsent(value: unknown): boolean {
  return value === undefined || value === null || value === '' || value === NO_VALUE;
}

/** Parses a template, for a model that declares no paths. Throws if it is malformed. */
export function parseTemplate(source: string, rules: Rules): Template {
  const problem = checkedPathProblem(source.replace(HOLE, 'x'));
  if (problem !== undefined) throw new PermtreeError('invalid-expression', `invalid path ${quote(source)}: ${problem}`);

  const whole = source.match(HOLE)?.[0] === source;
  const [head = '', ...rest] = (whole ? source : normalForm(source)).split(/[{}]/);
  const holes: Hole[] = [];
  for (let at = 0; at < rest.length; at += 2) {
    const [name = '', after = ''] = rest.slice(at);
    const isRest = name === WILDCARD && at === rest.length - 2 && after === '' && (rest[at - 1] ?? head).endsWith('/');
    const spelling = spellingAt(at === 0 ? head : undefined, after, rest.length === 2, rules);
    holes.push({ name, after, spelling: isRest ? SPELLINGS.segments : spelling });
  }
  const [first, second] = holes;
  const simple = !first || (!second && first.name !== WILDCARD && head.length > 1 && fillsSegment(head, first.after));
  return { head, holes, whole, numberedParents: simple ? undefined : rules.numberedParents };
}

function fillsSegment(head: string, after = ''): boolean {
  return head.endsWith('/') && (after === '' || after.startsWith('/'));
}

/** `head` is undefined for any hole but the first, whose parent is not known until it is filled. */
function spellingAt(head: string | undefined, after: string, alone: boolean, rules: Rules): Hole['spelling'] {
  if (head === '') return SPELLINGS.path;
  if (head === undefined || !fillsSegment(head, after)) return SPELLINGS.segment;
  const parent = head.slice(0, -1);
  if (rules.numberedParents.includes(parent)) return SPELLINGS.number;
  return alone && after === '' && rules.nestingParents.includes(parent) ? SPELLINGS.segments : SPELLINGS.segment;
}

/** The normal path that `params` make of the template, or why they may not. */
export function fillTemplate(template: Template, params: Params): string | Refusal {
  if (template.fill) return template.fill(params);
  let path = template.head;
  for (const hole of template.holes) {
    const text = formatValue(hole, params[hole.name]);
    if (text === undefined) return badParameter(hole.name, describeBadValue(hole, params[hole.name]));
    path += text + hole.after;
  }
  return template.numberedParents || path.length > LIMITS.pathLength ? validateFilled(template, path, params) : path;
}

function formatValue({ spelling }: Hole, value: unknown): string | undefined {
  if (typeof value === 'number') return Number.isSafeInteger(value) && value >= 0 ? decimal(value) : undefined;
  if (isAbsent(value)) return value === NO_VALUE ? undefined : ABSENT;
  if (typeof value !== 'string' && typeof value !== 'bigint') return undefined;
  const text = `${value}`;
  return text.length <= LIMITS.pathLength && spelling.pattern.test(text) ? text : undefined;
}

function describeBadValue({ spelling }: Hole, value: unknown): string {
  if (value === NO_VALUE) return 'is missing or empty';
  const problem = typeof value === 'string' && spelling !== SPELLINGS.number ? pathProblem(value) : undefined;
  if (problem !== undefined) return `cannot be ${quote(value)}: ${problem}`;
  return `must be ${spelling.expected}, not ${quote(value)}`;
}

function validateFilled(
  { head, holes, numberedParents = [] }: Template,
  filled: string,
  params: Params,
): string | Refusal {
  const names = holes.map((hole) => hole.name).join("' or '");
  const problem = checkedPathProblem(filled);
  if (problem !== undefined) return badParameter(names, `makes the invalid path ${quote(filled)}: ${problem}`);

  const path = normalForm(filled);
  for (const parent of numberedParents) {
    if (!path.startsWith(`${parent}/`)) continue;
    const [id = ''] = path.slice(parent.length + 1).split('/');
    const fixed = head.startsWith(`${parent}/${id}/`);
    const absent = id === ABSENT && holes.some((hole) => isAbsent(params[hole.name]));
    if (fixed || absent || SPELLINGS.number.pattern.test(id)) continue;
    return badParameter(names, `must give ${SPELLINGS.number.expected} below ${parent}, not ${quote(id)}`);
  }
  return path;
}
