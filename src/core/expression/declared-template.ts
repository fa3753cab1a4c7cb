// Templates in a model that declares its paths. A parameter is any text, and `segment` spells it.

import { PermtreeError } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { quote } from '../../base/quote.js';
import { segment, segmentsOf } from '../../base/segment.js';
import type { DeclaredPaths } from '../declared-paths.js';
import { showPath } from '../shown-path.js';
import { badParameter, type Refusal } from './decision.js';
import type { Params } from './expression.js';
import { isAbsent, SPELLINGS, type Template, WILDCARD } from './template.js';

/** The type that a form gives a placeholder may be repeated, so that a form can serve as a template. */
const HOLE = /\{([\w-]+|\*)(?::int|:uuid|\.\.\.)?\}/g;

/** Throws unless some parameters could make a valid path of `source`. */
export function parseDeclared(source: string, declared: DeclaredPaths): Template {
  const bare = source.replace(HOLE, '{$1}');
  const whole = bare.match(HOLE)?.[0] === bare;
  const glob = segmentsOf(bare.replace(HOLE, '*').replace(/\*+/g, '*'));
  if (source === '' || bare.replace(HOLE, '').includes('*')) throw invalid(source, 'it is empty, or holds a wildcard');
  if (!whole) declared.glob(`/${glob.join('/')}`, (problem) => invalid(source, problem));
  const [head = '', ...rest] = (whole ? bare : `/${segmentsOf(bare).join('/')}`).split(/[{}]/);
  const endsInRest =
    /\/\{[^/{]+\}\/*$/.test(bare) && (bare.includes(`{${WILDCARD}}`) || declared.takesRestBelow(glob.slice(0, -1)));
  const holes = rest.flatMap((name, at) => {
    const spelling = whole ? SPELLINGS.path : endsInRest && !rest[at + 2] ? SPELLINGS.segments : SPELLINGS.segment;
    return at % 2 === 0 ? { name, after: rest[at + 1] ?? '', spelling } : [];
  });
  return { head, holes, whole, numberedParents: undefined, fill: (params) => fill(head, holes, params, declared) };
}

function fill(head: string, holes: Template['holes'], params: Params, declared: DeclaredPaths): string | Refusal {
  let path = head;
  for (const { name, after, spelling } of holes) {
    const value = params[name];
    if (isAbsent(value)) return badParameter(name, 'is missing or empty');
    const isWhole = typeof value === 'bigint' || Number.isSafeInteger(value);
    if (!isWhole && typeof value !== 'string') {
      return badParameter(name, `must be text or a whole number, not ${quote(value)}`);
    }
    const text = `${value}`;
    if (text.length > LIMITS.pathLength) return badParameter(name, `is longer than ${LIMITS.pathLength} characters`);
    const pieces = spelling === SPELLINGS.segments ? text.split('/') : [text];
    const problem = spelling === SPELLINGS.segments ? restProblem(text) : undefined;
    if (problem !== undefined) return badParameter(name, `cannot be ${quote(text)}: ${problem}`);
    path += (spelling === SPELLINGS.path ? text : pieces.map(segment).join('/')) + after;
  }
  const normal = declared.read(path);
  if (normal !== '') return normal;
  const names = holes.map((hole) => hole.name).join("' or '");
  return badParameter(names, `makes the invalid path ${quote(showPath(path))}: ${declared.problem(path)}`);
}

/** Why `text` cannot fill a `{name...}`. A handler may resolve such segments, as a file system does, to another object. */
export function restProblem(text: string): string | undefined {
  return /(?:^|\/)\.{0,2}(?:\/|$)/.test(text) ? "it has an empty, '.' or '..' segment" : undefined;
}

function invalid(source: string, problem: string): PermtreeError {
  return new PermtreeError('invalid-expression', `invalid path ${quote(source)}: ${problem}`);
}
