// A search evaluates each candidate, so searches and evaluations always agree.

import { LRUCache } from 'lru-cache';
import { byBytes, sorted } from '../../../base/order.js';
import { segmentsOf } from '../../../base/segment.js';
import { knownPaths, type Rules, UNNAMED_ID, UNNAMED_UUID } from '../../../core/index.js';
import type { Replica } from '../../../store/replica.js';
import { findInstallation } from '../../../system-api/installation.js';
import { type Cursor, readCursor } from './cursor.js';
import { evaluate, type ResolveSubject, USER_TYPES } from './evaluate.js';
import {
  type Entity,
  type Evaluation,
  type EvaluationResult,
  PATH_TYPE,
  type ResourceMapper,
  type SearchRequest,
} from './messages.js';

interface Page<T> {
  readonly page: { readonly next_token: string; readonly count: number };
  readonly context?: { readonly also_unlisted: true } | EvaluationResult['context'];
  readonly results: readonly T[];
}

/** Answers the three searches, a page at a time. */
export class Searcher {
  readonly #replica: Replica;
  readonly #resources: ResourceMapper;
  /** Sorted candidates, by revision and type, so that each page need not gather them again. */
  readonly #candidates = new LRUCache<string, string[]>({ max: 8 });
  #deadlines = { digest: '', times: [] as number[] };

  constructor(replica: Replica, resources: ResourceMapper) {
    this.#replica = replica;
    this.#resources = resources;
  }

  subjects(search: SearchRequest, resolveSubject: ResolveSubject): Page<Entity> {
    const { type } = search.subject;
    const { users, tokens } = this.#replica.view;
    const ids = this.#cached(`subject ${type}`, () =>
      USER_TYPES.includes(type) ? users.ids() : type === 'token' ? tokens.ids() : [],
    );
    return this.#page(
      readCursor('subject', search),
      ids,
      (id) => this.#decide({ ...search, subject: { type, id } }, resolveSubject),
      (id) => entity(type, id, this.#replica.view.wording.subject(id)),
    );
  }

  /** Only what the config names can be listed. If any other object would be allowed too, the context says so. */
  resources(search: SearchRequest, resolveSubject: ResolveSubject): Page<Entity> {
    const { type } = search.resource;
    const ids = this.#cached(
      `resource ${this.#deadlinesPassed()} ${type}`,
      () => new Set([...this.#paths()].flatMap((path) => this.#resources.toId(type, path) ?? [])),
    );
    const evaluateId = (id: string): EvaluationResult =>
      this.#decide({ ...search, resource: { type, id } }, resolveSubject);
    const page = this.#page(readCursor('resource', search), ids, evaluateId, (id) =>
      entity(type, id, this.#displayName({ type, id })),
    );
    const { rules } = this.#replica.view;
    const others =
      type === PATH_TYPE
        ? page.results.flatMap(({ id }) =>
            rules.isLeaf(id) ? [] : childrenToTry(rules, id).map((child) => `${id === '/' ? '' : id}/${child}`),
          )
        : childrenToTry(rules, `/${type}`);
    const answers = others.filter((id) => ids[firstAfter(ids, id) - 1] !== id).map(evaluateId);
    if (answers.some(({ decision }) => decision)) return { ...page, context: { also_unlisted: true } };
    // A type with no candidates may be a misspelt one.
    return ids.length === 0 ? { ...page, context: commonError(answers) } : page;
  }

  actions(search: SearchRequest, resolveSubject: ResolveSubject): Page<Evaluation['action']> {
    const names = sorted(this.#replica.engine.model.privileges);
    return this.#page(
      readCursor('action', search),
      names,
      (name) => this.#decide({ ...search, action: { name } }, resolveSubject),
      (name) => ({ name }),
    );
  }

  /** With a world, its objects: the config does not name them all, and has paths that exist only in the translation. */
  #paths(): Iterable<string> {
    const { view } = this.#replica;
    const objects = findInstallation(view)?.objects();
    return objects ? Array.from(objects, ({ path }) => path) : knownPaths(view);
  }

  #displayName(resource: Entity): string {
    const { view } = this.#replica;
    if (!findInstallation(view)) return resource.id;
    const path = this.#resources.toPath(resource);
    const name = view.wording.path(path);
    return name === path ? resource.id : name;
  }

  #page<T>(
    { after, pageSize, tokenAfter }: Cursor,
    keys: readonly string[],
    evaluateKey: (key: string) => EvaluationResult,
    toResult: (key: string) => T,
  ): Page<T> {
    const found: string[] = [];
    for (let at = firstAfter(keys, after); at < keys.length && found.length <= pageSize; at++) {
      if (evaluateKey(keys[at] as string).decision) found.push(keys[at] as string);
    }
    // An empty token means the end, so a page with a limit of 0 returns a token for its own start.
    const next = found.length > pageSize ? tokenAfter(found[pageSize - 1] ?? after) : '';
    const results = found.slice(0, pageSize).map(toResult);
    // A misspelt search gets its error, so that the empty result is not taken for "none".
    const context = found.length === 0 ? commonError(keys.slice(0, 10).map(evaluateKey)) : undefined;
    return { page: { next_token: next, count: results.length }, context, results };
  }

  #decide(evaluation: Evaluation, resolveSubject: ResolveSubject): EvaluationResult {
    return evaluate(this.#replica.engine, this.#resources, evaluation, resolveSubject);
  }

  /** For the cache's key: an expired entry stops naming its path, and expiry makes no new revision. */
  #deadlinesPassed(): number {
    const { position, view } = this.#replica;
    const { clock, entries } = view;
    if (!clock.hasDeadlines) return 0;
    if (this.#deadlines.digest !== position.digest) {
      const times = new Set(Array.from(entries.all(), ({ expires = 0 }) => expires));
      this.#deadlines = { digest: position.digest, times: [...times] };
    }
    clock.tick();
    return this.#deadlines.times.filter((time) => time <= clock.now).length;
  }

  #cached(kind: string, gather: () => Iterable<string>): string[] {
    const key = `${this.#replica.position.digest} ${kind}`;
    const keys = this.#candidates.get(key) ?? sorted(gather());
    this.#candidates.set(key, keys);
    return keys;
  }
}

/** The id is stable, and is what a program should store. A name that differs from it goes into `properties`. */
function entity(type: string, id: string, name: string): Entity {
  return name === id ? { type, id } : { type, id, properties: { name } };
}

function commonError(answers: readonly EvaluationResult[]): EvaluationResult['context'] {
  return answers.every(({ context }) => context) ? answers[0]?.context : undefined;
}

function firstAfter(keys: readonly string[], last: string): number {
  let [low, high] = [0, keys.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (byBytes(keys[middle] as string, last) <= 0) low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * Segments that represent the children of `parent` which the config does not name, one for each kind of child. If
 * `parent` can have no child, one segment that is refused.
 */
function childrenToTry({ declared, fixedChildren }: Rules, parent: string): string[] {
  if (!declared) return [UNNAMED_ID, ...(fixedChildren?.(parent) ?? [])];
  const depth = segmentsOf(parent).length;
  // A shape has a literal as it is written, and a placeholder as a sign that is valid in no path.
  const literals = new Set(declared.shapes.flatMap((shape) => segmentsOf(shape)[depth] ?? []));
  const fitting = [UNNAMED_ID, UNNAMED_UUID, ...literals].filter((child) => declared.read(`${parent}/${child}`) !== '');
  return fitting.length > 0 ? fitting : [UNNAMED_ID];
}
