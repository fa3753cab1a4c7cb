import type { Journal } from '../../base/journal.js';
import { Index, UndoableMap } from '../../system-api/undoable.js';
import type { ObjectType } from './catalog.js';
import { formatRule, formatSelector, type Rule, type Selector } from './rule.js';
import type { ObjectRef } from './world.js';

/** A rule of a zone. */
export interface NumberedRule extends Rule {
  readonly id: number;
}

/** The rules of a zone, found by what they name. Every list is in the order of their ids. */
export class RuleBook {
  readonly #byId: UndoableMap<number, NumberedRule>;
  readonly #idsByForm: UndoableMap<string, number>;
  readonly #index: Index<string, NumberedRule>;

  constructor(journal: Journal) {
    this.#byId = new UndoableMap(journal);
    this.#idsByForm = new UndoableMap(journal);
    this.#index = new Index(journal);
  }

  get(id: number): NumberedRule | undefined {
    return this.#byId.get(id);
  }

  /** The id of the rule with this stored form. */
  idOf(stored: string): number | undefined {
    return this.#idsByForm.get(stored);
  }

  all(): NumberedRule[] {
    return inOrder(this.#byId.values());
  }

  /** Those whose subject is exactly this one. */
  givenTo(subject: Selector): NumberedRule[] {
    return inOrder(this.#index.get(`to ${formatSelector(subject)}`));
  }

  /** Those whose selector or zone has the object's id, be it as `#`, as a group's `@` or as a cluster's `%`. */
  naming({ type, id }: ObjectRef): NumberedRule[] {
    return inOrder(this.#index.get(`${type} ${id}`));
  }

  /** Those with exactly this subject and selector, that list the type. */
  matching(subject: Selector, type: ObjectType, objects: Selector): NumberedRule[] {
    return inOrder(this.#index.get(matchKey(subject, type, objects)));
  }

  put(rule: NumberedRule, present: boolean): void {
    if (present) {
      this.#byId.set(rule.id, rule);
      this.#idsByForm.set(formatRule(rule), rule.id);
    } else {
      this.#byId.delete(rule.id);
      this.#idsByForm.delete(formatRule(rule));
    }
    const { subject, types, objects } = rule;
    this.#index.put(`to ${formatSelector(subject)}`, rule, present);
    for (const { type, id } of namedBy(rule)) this.#index.put(`${type} ${id}`, rule, present);
    for (const type of types) this.#index.put(matchKey(subject, type, objects), rule, present);
  }
}

/** The objects whose ids are in a rule's selector and zone. */
export function namedBy({ types, objects: { sign, id }, zone }: Rule): ObjectRef[] {
  const selected: readonly ObjectType[] = { '#': types, '@': ['GROUP'] as const, '%': ['CLUSTER'] as const, '*': [] }[
    sign
  ];
  const named = selected.map((type) => ({ type, id }));
  return zone.sign === '#' ? [...named, { type: 'ZONE', id: zone.id }] : named;
}

function matchKey(subject: Selector, type: ObjectType, objects: Selector): string {
  return `${formatSelector(subject)} ${type}/${formatSelector(objects)}`;
}

function inOrder(rules: Iterable<NumberedRule>): NumberedRule[] {
  return [...rules].sort((a, b) => a.id - b.id);
}
