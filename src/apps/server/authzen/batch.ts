// The items of a batch. Each is checked here and not by the body's schema, so that a malformed one fails alone.

import { isRecord } from '../../../base/shape.js';
import type { BatchRequest, Evaluation } from './messages.js';

/** An item with the batch's defaults filled in: an evaluation, or why it is malformed. */
type BatchItem = {
  /** The item's subject, even if the rest is malformed. */
  readonly subjectId: string | undefined;
} & ({ readonly evaluation: Evaluation } | { readonly problem: string });

const REQUIRED_TEXTS = Object.entries({ subject: ['type', 'id'], action: ['name'], resource: ['type', 'id'] });

/** The items of a batch. An item's member replaces the default whole, so a malformed member never falls back to it. */
export function readBatch({ subject, action, resource, context, evaluations = [] }: BatchRequest): BatchItem[] {
  return evaluations.map((own) => {
    if (!isRecord(own)) return { subjectId: subject?.id, problem: 'an evaluation must be an object' };
    const evaluation: Partial<Evaluation> = { subject, action, resource, context, ...own };
    const id: unknown = evaluation.subject?.id;
    const subjectId = typeof id === 'string' ? id : undefined;
    const problem = evaluationProblem(evaluation);
    return problem === undefined ? { subjectId, evaluation: evaluation as Evaluation } : { subjectId, problem };
  });
}

/** Why `evaluation` is malformed, if it is. */
export function evaluationProblem(evaluation: Readonly<Record<string, unknown>>): string | undefined {
  for (const [member, names] of REQUIRED_TEXTS) {
    const entity = evaluation[member];
    if (!isRecord(entity)) return typeProblem(member, entity, 'an object');
    for (const name of names) {
      if (typeof entity[name] !== 'string') return typeProblem(`${member}.${name}`, entity[name], 'a string');
    }
  }
  const { context } = evaluation;
  return context === undefined || isRecord(context) ? undefined : typeProblem('context', context, 'an object');
}

function typeProblem(name: string, value: unknown, expected: string): string {
  return `'${name}' ${value === undefined ? 'is missing' : `must be ${expected}`}`;
}
