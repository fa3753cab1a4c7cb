import { PermtreeError } from '../../base/errors.js';
import { callable, type Field, type Fields, isRecord, optional, shapeCheck } from '../../base/shape.js';
import { Engine, type Model, type Params, type Refusal, STORES, type Who } from '../../core/index.js';

/**
 * Name your model here, through the guard that you import, and a misspelt privilege in a route or a handler does not compile:
 * `declare module 'permtree/fastify' { interface Register { model: typeof proxmox } }`
 */
// biome-ignore lint/suspicious/noEmptyInterface: users add to it
export interface Register {}

/** The privileges of the registered model, or else any string. */
export type Privilege = Register extends { model: Model<infer P> } ? P : string;

type Subject = Who | undefined | null;

/** One decision, for an audit log. */
export type DecisionEvent = { readonly subject: string | undefined; readonly allowed: boolean } & (
  | {
      readonly kind: 'route';
      /** The parameters that the route's check uses. */
      readonly params: Params;
      readonly refusal?: Refusal;
    }
  | { readonly kind: 'can' | 'assert'; readonly path: string; readonly privilege: string }
  | {
      /** It counts as allowed if nothing was left out. */
      readonly kind: 'filter';
      readonly privilege: string;
      readonly kept: readonly string[];
      readonly dropped: readonly string[];
    }
  | {
      /** It counts as allowed unless it is empty. */
      readonly kind: 'scope';
      readonly privilege: string;
    }
);

/** What a guard needs of a store. */
export interface EngineSource {
  readonly engine: Engine;
  readonly stale?: boolean;
}

/** The options of every guard. Give either `engine` or `store`. */
export interface GuardOptions<Request> {
  readonly engine?: Engine;
  /** While it is `stale`, a request that needs a decision gets a 503. Its `engine` is read anew for each. */
  readonly store?: EngineSource;
  /** The name of the user or token that makes the request, or `{ id, groups }`, if any. */
  readonly authenticate: (request: Request) => Subject | PromiseLike<Subject>;
  /** Whether the caller used a second factor, for policies. Without it, that fact is missing. */
  readonly mfa?: (request: Request) => boolean | undefined;
  /** Sees every decision. If it throws, the request fails; a promise that it returns is not waited for. */
  readonly onDecision?: (event: DecisionEvent, request: Request) => unknown;
}

const ENGINE: Field = { expected: 'an Engine', accepts: (value) => value instanceof Engine };

/** The store or engine that the options name. Throws if they are malformed. */
export function requireEngineSource(options: GuardOptions<never>, extraOptions: Fields = {}): EngineSource {
  shapeCheck('invalid-argument', {
    engine: optional(ENGINE),
    store: optional({ expected: 'a store', accepts: (value) => isRecord(value) && ENGINE.accepts(value.engine) }),
    authenticate: callable,
    mfa: optional(callable),
    ...extraOptions,
    onDecision: optional(callable),
  })(options);
  const { engine, store } = options;
  // Given only a store's engine, a guard would otherwise go on deciding when the store is stale.
  const source = store ?? (engine && (STORES.get(engine) ?? { engine }));
  if (!source || (engine && store)) throw new PermtreeError('invalid-argument', "give either 'engine' or 'store'");
  return source;
}
