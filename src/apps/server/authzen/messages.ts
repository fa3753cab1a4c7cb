// The messages of OpenID AuthZEN 1.0, as types and as JSON Schemas. Members that are not named here are ignored.

/** A subject or a resource. */
export interface Entity {
  readonly type: string;
  readonly id: string;
  readonly properties?: unknown;
}

/** The resource type whose ids are whole paths. */
export const PATH_TYPE = 'path';

/** Converts between resources and a model's paths. */
export interface ResourceMapper {
  /** Throws if `resource` names no path. */
  toPath(resource: Entity): string;
  /** The id of the resource of `type` at the normalised `path`, if there can be one. */
  toId(type: string, path: string): string | undefined;
}

/** The request for one decision. */
export interface Evaluation {
  readonly subject: Entity;
  readonly action: { readonly name: string };
  readonly resource: Entity;
  readonly context?: Readonly<Record<string, unknown>>;
}

/** One decision. */
export interface EvaluationResult {
  readonly decision: boolean;
  readonly context?: { readonly error: { readonly status: number; readonly message: string } };
}

/** The decision after which each semantic ends a batch. */
export const STOPS_AT = { execute_all: undefined, deny_on_first_deny: false, permit_on_first_permit: true } as const;

/** Several evaluations, with defaults for their members. */
export interface BatchRequest extends Partial<Evaluation> {
  readonly evaluations?: readonly unknown[];
  readonly options?: { readonly evaluations_semantic?: keyof typeof STOPS_AT };
}

/** A search. The member that is searched for lacks its id, or is absent. */
export interface SearchRequest extends Evaluation {
  readonly page?: { readonly token?: string; readonly limit?: number };
}

const TEXT = { type: 'string' };
const object = (properties: object, ...required: string[]): object => ({ type: 'object', properties, required });
const array = (items: object): object => ({ type: 'array', items });

const ENTITY = object({ type: TEXT, id: TEXT }, 'type', 'id');
const SEARCHED_ENTITY = object({ type: TEXT }, 'type');
const ACTION = object({ name: TEXT }, 'name');
const MEMBERS = { subject: ENTITY, action: ACTION, resource: ENTITY, context: { type: 'object' } };
const PAGED = { ...MEMBERS, page: object({ token: TEXT, limit: { type: 'integer', minimum: 0 } }) };
const ALL = ['subject', 'action', 'resource'];
const ANSWER = { decision: { type: 'boolean' }, context: { type: 'object' } };
const results = (item: object): object =>
  object({
    page: object({ next_token: TEXT, count: { type: 'integer' } }),
    context: { type: 'object' },
    results: array(item),
  });

const batchSchema = (item: object): object =>
  object({
    ...MEMBERS,
    evaluations: array(item),
    options: object({ evaluations_semantic: { enum: Object.keys(STOPS_AT) } }),
  });

interface Schemas {
  readonly body: object;
  /** The schema for validation, if it is looser than `body` because a malformed item fails alone. */
  readonly accepted?: object;
  readonly reply: object;
}

/** By the endpoint's path. */
export const SCHEMAS: Readonly<Record<string, Schemas>> = {
  '/access/v1/evaluation': { body: object(MEMBERS, ...ALL), reply: object(ANSWER, 'decision') },
  '/access/v1/evaluations': {
    body: batchSchema(object(MEMBERS)),
    accepted: batchSchema({}),
    reply: object({ ...ANSWER, evaluations: array(object(ANSWER, 'decision')) }),
  },
  '/access/v1/search/subject': { body: object({ ...PAGED, subject: SEARCHED_ENTITY }, ...ALL), reply: results(ENTITY) },
  '/access/v1/search/resource': {
    body: object({ ...PAGED, resource: SEARCHED_ENTITY }, ...ALL),
    reply: results(ENTITY),
  },
  '/access/v1/search/action': { body: object({ ...PAGED, action: {} }, 'subject', 'resource'), reply: results(ACTION) },
};
