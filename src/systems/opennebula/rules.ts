import { Table } from '../../system-api/tables.js';
import type { ObjectType } from './catalog.js';
import { formatRule, formatSelector, type Rule, type Selector } from './rule.js';
import { describeObject, type ObjectRef } from './world.js';

/** A rule of a zone. */
export interface NumberedRule extends Rule {
  readonly id: number;
}

/** The rules of a zone, found by what they name. Every list is in the order of their ids. */
export class Rules extends Table<number, NumberedRule> {
  readonly #byForm = this.index((rule) => [formatRule(rule)]);
  readonly #bySubject = this.index(({ subject }) => [formatSelector(subject)]);
  readonly #byObject = this.index((rule) => namedBy(rule).map(describeObject));
  readonly #byMatch = this.index(({ subject, types, objects }) =>
    types.map((type) => matchKey(subject, type, objects)),
  );

  /** The id of the rule with this stored form. */
  idOf(stored: string): number | undefined {
    const [id] = this.#byForm.get(stored);
    return id;
  }

  /** All rules, or those of `ids` that exist. */
  list(ids?: Iterable<number>): NumberedRule[] {
    return this.values(ids).sort((a, b) => a.id - b.id);
  }

  /** Those whose subject is exactly this one. */
  givenTo(subject: Selector): NumberedRule[] {
    return this.list(this.#bySubject.get(formatSelector(subject)));
  }

  /** Those whose selector or zone has the object's id, be it as `#`, as a group's `@` or as a cluster's `%`. */
  naming(object: ObjectRef): NumberedRule[] {
    return this.list(this.#byObject.get(describeObject(object)));
  }

  /** Those with exactly this subject and selector, that list the type. */
  matching(subject: Selector, type: ObjectType, objects: Selector): NumberedRule[] {
    return this.list(this.#byMatch.get(matchKey(subject, type, objects)));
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
