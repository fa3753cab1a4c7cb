// The paths of a model that declares them, by forms such as `/orgs/{org}/docs/{doc:uuid}`. One object has one such path.

import { PermtreeError, within } from '../base/errors.js';
import { fitsWildcard } from '../base/glob.js';
import { LIMITS } from '../base/limits.js';
import { didYouMean } from '../base/near-miss.js';
import { sorted } from '../base/order.js';
import { quote } from '../base/quote.js';
import { invalidPatterns, segmentsOf } from '../base/segment.js';
import { invalidPath, type PathSyntax, pathProblem } from './path.js';
import { pathLabel } from './shown-path.js';

/** One segment of a form. A `rest` is followed by itself. */
interface Part {
  readonly kind: 'literal' | 'int' | 'uuid' | 'text' | 'rest';
  readonly written: string;
  next?: Part;
}

const UUID = '[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}';
const INT = '(?:0|[1-9][0-9]*)';
/** Most segments are like this, and need no closer look. */
const PLAIN = '[\\w-][\\w.-]*';
const FITS = { int: new RegExp(`^${INT}$`), uuid: new RegExp(`^${UUID}$`, 'i') };
const FLAW = new RegExp(invalidPatterns(true).join('|'));
const PLACEHOLDER = /^\{[\w-]+(?::(int|uuid)|(\.\.\.))?\}$/;
const SHAPES = { int: '%', uuid: '########-####-####-####-############', text: '*', rest: '*/**' };
const DESCRIPTIONS = { int: 'a number in plain decimal', uuid: 'a UUID', text: 'any text', rest: 'any text' };

/** The syntax of a model that has `paths`. */
export class DeclaredPaths implements PathSyntax {
  /** Every form and every start of one, as `scope/shapes.ts` writes them. */
  readonly shapes: readonly string[];
  readonly #starts: readonly Part[];
  /** Matches the valid paths that are in normal form and have no escapes. */
  readonly #plain: RegExp;
  /** Matches those of the plain paths that can have children. */
  readonly #inner: RegExp;

  /** Throws at a malformed form, or at two that would give one object two paths. */
  constructor(forms: readonly string[]) {
    if (forms.length === 0) throw invalid("'paths' needs at least one form; leave it out to take any path");
    const parsed = forms.map((form) => within(`path ${quote(form)}`, () => parseForm(form)));
    for (const [at, form] of parsed.entries()) {
      const conflicting = parsed.findIndex((other) => conflictsOverCase(form, other));
      if (conflicting < 0) continue;
      const both = `${quote(forms[at])} and ${quote(forms[conflicting])}`;
      throw invalid(`${both} have a UUID and any text in one place, so an upper-case UUID could name two objects`);
    }
    this.#starts = parsed.flatMap(([first]) => first ?? []);
    this.#plain = new RegExp(`^(?:${parsed.map((form) => nested(form, PLAIN)).join('|')})$`);
    const inner = parsed.map((form) =>
      nested(
        form.filter(({ next }) => next),
        '[^/]+',
      ),
    );
    this.#inner = new RegExp(`^(?:${inner.join('|')})$`);
    this.shapes = sorted(new Set(parsed.flatMap((form) => form.map((_, at) => toShape(form.slice(0, at + 1))))));
  }

  /** The normal form of `path`, which may be anything at all; or the empty text if it is not valid. */
  readonly read = (path: unknown): string => {
    if (typeof path !== 'string' || path.length > LIMITS.pathLength) return '';
    return this.#plain.test(path) ? path : (this.#walk(path).normal ?? '');
  };

  problem(path: unknown): string | undefined {
    if (typeof path !== 'string') return 'it is not a string';
    return this.read(path) === '' ? this.#walk(path).problem : undefined;
  }

  checked(path: string): string {
    const normal = this.read(path);
    if (normal === '') throw invalidPath(path, this.problem(path) as string);
    return normal;
  }

  normal(path: string): string {
    return this.read(path);
  }

  stored(path: string): string {
    return this.checked(this.checked(path));
  }

  isLeaf(path: string): boolean {
    return this.#plain.test(path) ? !this.#inner.test(path) : this.#walk(path).candidates.length === 0;
  }

  /** Whether a form that could go on below `glob` takes any number of segments there. */
  takesRestBelow(glob: readonly string[]): boolean {
    const candidates = glob.reduce(
      (parts, segment) => after(parts.filter((part) => mayFit(part, segment))),
      this.#starts,
    );
    return candidates.some(({ kind }) => kind === 'rest');
  }

  /** The segments of a glob, with its UUIDs in lower case. Throws what `refuse` builds if it fits no valid path. */
  glob(source: string, refuse = (problem: string): Error => invalidPath(source, problem)): string[] {
    const written = segmentsOf(source);
    const flaw = spellingProblem(source.replaceAll('*', 'x'));
    if (flaw !== undefined) throw refuse(flaw);
    let candidates = this.#starts;
    return written.map((segment, depth) => {
      if (segment === '**') {
        candidates = reachableFrom(candidates);
        return segment;
      }
      const fitting = candidates.filter((part) => mayFit(part, segment));
      if (fitting.length === 0) throw refuse(describeMismatch(written, depth, candidates));
      candidates = after(fitting);
      const folded = segment.toLowerCase();
      if (folded === segment || !fitting.some(({ kind }) => kind === 'uuid')) return segment;
      if (fitting.every(({ kind }) => kind === 'uuid')) return folded;
      if (FITS.uuid.test(segment)) throw refuse(`${quote(segment)} may be a UUID; write it in lower case`);
      return segment;
    });
  }

  /** `candidates` are the parts that could take one more segment. */
  #walk(path: string): { normal?: string; problem?: string; candidates: readonly Part[] } {
    const problem = spellingProblem(path);
    if (problem !== undefined) return { problem, candidates: [] };
    const segments = segmentsOf(path);
    let candidates = this.#starts;
    for (const [depth, segment] of segments.entries()) {
      const fitting = candidates.filter((part) => fits(part, segment));
      if (fitting.length === 0) return { problem: describeMismatch(segments, depth, candidates), candidates: [] };
      if (fitting.some(({ kind }) => kind === 'uuid')) segments[depth] = segment.toLowerCase();
      candidates = after(fitting);
    }
    const normal = `/${segments.join('/')}`;
    return normal.length > LIMITS.pathLength ? this.#walk(normal) : { normal, candidates };
  }
}

function parseForm(form: string): Part[] {
  const written = segmentsOf(form);
  const problem = spellingProblem(form.replace(/\{[^/]*\}/g, 'x'));
  if (problem !== undefined) throw invalid(problem);
  if (form !== `/${written.join('/')}` || form === '/') throw invalid("write it like '/orgs/{org}'");
  const parts = written.map((each): Part => {
    if (!each.includes('{')) return { kind: 'literal', written: each };
    const [isPlaceholder, type, dots] = PLACEHOLDER.exec(each) ?? [];
    if (!isPlaceholder) throw invalid(`${quote(each)} is none of {name}, {name:int}, {name:uuid} and {name...}`);
    return { kind: dots ? 'rest' : ((type as 'int' | 'uuid' | undefined) ?? 'text'), written: each };
  });
  for (const [at, part] of parts.entries()) {
    if (part.kind === 'rest' && parts[at + 1]) throw invalid(`${part.written} takes the rest, so it must come last`);
    part.next = part.kind === 'rest' ? part : parts[at + 1];
  }
  return parts;
}

function spellingProblem(path: string): string | undefined {
  const problem = pathProblem(path.replaceAll('~', 'x'));
  if (problem !== undefined)
    return problem.includes('not among') ? `${problem}; spell any other text with segment()` : problem;
  const [flaw] = FLAW.exec(`/${[...segmentsOf(path), ''].join('/')}`) ?? [];
  if (flaw === undefined) return undefined;
  return flaw.includes('~') ? "it has a '~' that segment() did not write" : "it has a '.' or '..' segment";
}

function fits({ kind, written }: Part, segment: string): boolean {
  return kind === 'literal' ? segment === written : kind === 'text' || kind === 'rest' || FITS[kind].test(segment);
}

/** `fits`, for a segment that may have wildcards. */
function mayFit(part: Part, segment: string): boolean {
  if (!segment.includes('*')) return fits(part, segment);
  if (part.kind === 'literal') return fitsWildcard(segment, part.written);
  return part.kind === 'int' ? /^[\d*]+$/.test(segment) : part.kind !== 'uuid' || /^[\da-f*-]+$/i.test(segment);
}

function after(parts: readonly Part[]): readonly Part[] {
  return parts.flatMap(({ next }) => next ?? []);
}

function reachableFrom(parts: readonly Part[]): Part[] {
  const reached = new Set(parts);
  for (const { next } of reached) if (next) reached.add(next);
  return [...reached];
}

function describeMismatch(segments: readonly string[], depth: number, candidates: readonly Part[]): string {
  const parent = pathLabel(`/${segments.slice(0, depth).join('/')}`);
  if (candidates.length === 0) return `the model declares nothing below ${parent}`;
  const literals = candidates.flatMap(({ kind, written }) => (kind === 'literal' ? written : []));
  const expected = new Set(
    candidates.map(({ kind, written }) => (kind === 'literal' ? quote(written) : DESCRIPTIONS[kind])),
  );
  return `below ${parent}, the model declares ${[...expected].join(' or ')}${didYouMean(segments[depth] ?? '', literals)}`;
}

/** Whether some path has a UUID by `form` where `other` takes that segment as it is written. */
function conflictsOverCase(form: readonly Part[], other: readonly Part[]): boolean {
  let theirs = other[0];
  for (const ours of form) {
    if (!theirs || !overlap(ours, theirs)) return false;
    if (ours.kind === 'uuid' && theirs.kind !== 'uuid') return true;
    theirs = theirs.next;
  }
  return false;
}

function overlap(a: Part, b: Part): boolean {
  if (a.kind === 'literal' || b.kind === 'literal') return a.kind === 'literal' ? fits(b, a.written) : overlap(b, a);
  return a.kind === b.kind || !(a.kind in FITS && b.kind in FITS);
}

/** An expression for `form` and each start of it, in which free text is `text`. */
function nested(form: readonly Part[], text: string): string {
  return form.reduceRight((below, { kind, written }, depth) => {
    if (kind === 'rest') return `(?:/${text}){0,${LIMITS.pathSegments - depth}}`;
    const source = { literal: written.replaceAll('.', '\\.'), int: INT, uuid: UUID, text }[kind];
    return `(?:/${source}${below})?`;
  }, '');
}

function toShape(parts: readonly Part[]): string {
  return parts.map(({ kind, written }) => `/${kind === 'literal' ? written : SHAPES[kind]}`).join('');
}

function invalid(message: string): PermtreeError {
  return new PermtreeError('invalid-model', message);
}
