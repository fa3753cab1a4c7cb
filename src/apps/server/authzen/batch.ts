// The items of a batch. Each is checked here and not by the body's schema, so that a malformed one fails alone.

import { isRecord } from '../../../base/shape.js';
import type { Batch, Question } from './messages.js';

/** An item with its defaults: a question, or why it is none. */
export type Item = {
  /** Whom it names, even if the rest is malformed. */
  readonly about: string | undefined;
} & ({ readonly question: Question } | { readonly problem: string });

const REQUIRED_TEXTS = Object.entries({ subject: ['type', 'id'], action: ['name'], resource: ['type', 'id'] });

/** A member of an item replaces its default whole, so a malformed one never falls back to another's. */
export function itemsOf({ subject, action, resource, context, evaluations = [] }: Batch): Item[] {
  return evaluations.map((own) => {
    if (!isRecord(own)) return { about: subject?.id, problem: 'an evaluation must be an object' };
    const question: Partial<Question> = { subject, action, resource, context, ...own };
    const id: unknown = question.subject?.id;
    const about = typeof id === 'string' ? id : undefined;
    const problem = problemIn(question);
    return problem === undefined ? { about, question: question as Question } : { about, problem };
  });
}

/** Why `question` is malformed, if it is. */
export function problemIn(question: Readonly<Record<string, unknown>>): string | undefined {
  for (const [member, names] of REQUIRED_TEXTS) {
    const entity = question[member];
    if (!isRecord(entity)) return misfit(member, entity, 'an object');
    for (const name of names) {
      if (typeof entity[name] !== 'string') return misfit(`${member}.${name}`, entity[name], 'a string');
    }
  }
  const { context } = question;
  return context === undefined || isRecord(context) ? undefined : misfit('context', context, 'an object');
}

function misfit(name: string, value: unknown, expected: string): string {
  return `'${name}' ${value === undefined ? 'is missing' : `must be ${expected}`}`;
}
