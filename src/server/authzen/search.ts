// A search puts each candidate to the same test as an evaluation, so the two always agree.

import { LRUCache } from 'lru-cache';
import { UNNAMED_ID } from '../../analysis/unnamed.js';
import { byBytes, sorted } from '../../base/order.js';
import { knownPaths } from '../../engine/listing.js';
import type { Replica } from '../../store/replica.js';
import { type Cursor, cursorOf } from './cursor.js';
import { decide } from './decider.js';
import type { Answer, Entity, Question, Search } from './messages.js';
import type { Resources } from './resources.js';

interface Page<T> {
  readonly page: { readonly next_token: string; readonly count: number };
  readonly context?: { readonly also_unlisted: true } | Answer['context'];
  readonly results: readonly T[];
}

export class Searches {
  readonly #replica: Replica;
  readonly #resources: Resources;
  /** Sorted candidates, by revision and type, so that each page need not gather them again. */
  readonly #candidates = new LRUCache<string, string[]>({ max: 8 });

  constructor(replica: Replica, resources: Resources) {
    this.#replica = replica;
    this.#resources = resources;
  }

  subjects(search: Search): Page<Entity> {
    const { type } = search.subject;
    const { users, tokens } = this.#replica.state;
    const ids = this.#cached(`subject ${type}`, () =>
      type === 'user' ? users.ids() : type === 'token' ? tokens.ids() : [],
    );
    return this.#page(
      cursorOf('subject', search),
      ids,
      (id) => ({ ...search, subject: { type, id } }),
      (id) => ({ type, id }),
    );
  }

  /** Only what the config names can be listed. If any other object would be allowed too, the context says so. */
  resources(search: Search): Page<Entity> {
    const { type } = search.resource;
    const ids = this.#cached(`resource ${type}`, () =>
      [...knownPaths(this.#replica.state)].flatMap((path) => this.#resources.idOf(type, path) ?? []),
    );
    const about = (id: string): Question => ({ ...search, resource: { type, id } });
    const page = this.#page(cursorOf('resource', search), ids, about, (id) => ({ type, id }));
    const { rules } = this.#replica.state;
    const parents =
      type === 'path' ? page.results.filter(({ id }) => !rules.isLeaf(id)).map(({ id }) => `${id}/`) : [''];
    const answers = parents.map((parent) => this.#decide(about(parent + UNNAMED_ID)));
    if (answers.some(({ decision }) => decision)) return { ...page, context: { also_unlisted: true } };
    // A type with no candidates may be a misspelt one.
    return ids.length === 0 ? { ...page, context: answers[0]?.context } : page;
  }

  actions(search: Search): Page<Question['action']> {
    const names = sorted(this.#replica.engine.model.privileges);
    return this.#page(
      cursorOf('action', search),
      names,
      (name) => ({ ...search, action: { name } }),
      (name) => ({ name }),
    );
  }

  #page<T>(
    { after, most, tokenAfter }: Cursor,
    keys: readonly string[],
    questionOf: (key: string) => Question,
    resultOf: (key: string) => T,
  ): Page<T> {
    const found: string[] = [];
    for (let at = firstAfter(keys, after); at < keys.length && found.length <= most; at++) {
      if (this.#decide(questionOf(keys[at] as string)).decision) found.push(keys[at] as string);
    }
    // An empty token says that nothing is left, so a page of none hands on the place where it began.
    const next = found.length > most ? tokenAfter(found[most - 1] ?? after) : '';
    const results = found.slice(0, most).map(resultOf);
    // An empty answer to a misspelt question must not read as "none".
    const context =
      found.length === 0 ? mistakeIn(keys.slice(0, 10).map((key) => this.#decide(questionOf(key)))) : undefined;
    return { page: { next_token: next, count: results.length }, context, results };
  }

  #decide(question: Question): Answer {
    return decide(this.#replica.engine, this.#resources, question);
  }

  #cached(kind: string, gather: () => Iterable<string>): string[] {
    const key = `${this.#replica.position.digest} ${kind}`;
    const keys = this.#candidates.get(key) ?? sorted(gather());
    this.#candidates.set(key, keys);
    return keys;
  }
}

function mistakeIn(answers: readonly Answer[]): Answer['context'] {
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
