import type { ErrorCode } from '../../base/errors.js';
import { didYouMean } from '../../base/near-miss.js';
import { quote } from '../../base/quote.js';
import {
  ALLOWED,
  CHECK_FAILED,
  type Change,
  type Context,
  type Decision,
  type Engine,
  type EngineView,
  type Entry,
  type Expression,
  type Params,
  type Token,
  type User,
  userOfToken,
  viewOf,
  type Who,
} from '../../core/index.js';
import { AdminError, forbidden } from './errors.js';

/** Who calls over the network. The operator at the command line has no `Caller`, and may do everything. */
export interface RemoteCaller {
  readonly subject: string;
  /** The subject with its groups, if single sign-on describes it. */
  readonly as?: Who;
  readonly context?: Context;
  /** Why the caller may not add or remove such an entry, if they may not. */
  delegationProblem(verb: 'add' | 'remove', entry: Omit<Entry, 'subject'>): string | undefined;
}

/** What an operation runs on, and for whom. */
export interface SessionOptions {
  readonly engine: Engine;
  readonly caller?: RemoteCaller;
  /** Whether nothing has changed the config since it was created or imported. */
  readonly pristine?: boolean;
}

/** One run of an operation. It reads the config as it was before, and collects the changes to commit. */
export class Session {
  readonly engine: Engine;
  readonly view: EngineView;
  readonly caller: (RemoteCaller & { readonly as: Who }) | undefined;
  readonly pristine: boolean;
  readonly changes: Change[] = [];
  /** By user. */
  readonly passwordHashes = new Map<string, string>();
  /** By token. */
  readonly secrets = new Map<string, string>();
  readonly warnings: string[] = [];
  /** Warnings that apply only if the commit changes nothing. */
  readonly warningsIfUnchanged: string[] = [];
  readonly #prefix: string;

  /** `failure` starts the message of each failure, as in `create user failed`. */
  constructor({ engine, caller, pristine = false }: SessionOptions, failure: string | undefined) {
    this.engine = engine;
    this.view = viewOf(engine);
    this.caller = caller && { ...caller, as: caller.as ?? caller.subject };
    this.pristine = pristine;
    this.#prefix = failure === undefined ? '' : `${failure}: `;
  }

  change(change: Change): void {
    this.changes.push(change);
  }

  holdsAny(path: string, ...privileges: readonly string[]): boolean {
    const { caller, engine } = this;
    return !caller || privileges.some((privilege) => engine.can(caller.as, path, privilege, caller.context));
  }

  /** Throws a 403 unless the caller holds `privilege`. */
  requireHeld(path: string, privilege: string): void {
    if (!this.holdsAny(path, privilege)) throw forbidden(`${CHECK_FAILED} (${path}, ${privilege})`);
  }

  decide(check: Expression, params: Params): Decision {
    const { caller, engine } = this;
    return caller ? engine.authorize(caller.as, { check }, params, caller.context) : ALLOWED;
  }

  /** Builds the error for a failure after the parameters were accepted. Proxmox answers each of those with a 500. */
  failure(code: ErrorCode, cause: string, advice = ''): AdminError {
    const message = this.#prefix + cause;
    return new AdminError(code, { status: 500, message }, message + advice);
  }

  require(kind: 'user' | 'group' | 'role' | 'pool', id: string, cause = `${kind} ${quote(id)} does not exist`): void {
    const table = this.view[`${kind}s`];
    if (table.has(id)) return;
    const { subject } = this.view.wording;
    const shown = (each: string): string =>
      kind === 'user' ? subject(each) : kind === 'group' ? subject(`@${each}`).slice(1) : each;
    throw this.failure(`unknown-${kind}`, cause, this.advice(id, Array.from(table.ids(), shown)));
  }

  requireFree(kind: 'user' | 'group' | 'role' | 'pool', id: string): void {
    if (this.view[`${kind}s`].has(id)) throw this.failure('already-exists', `${kind} ${quote(id)} already exists`);
  }

  user(id: string): User {
    this.require('user', id, `no such user (${quote(id)})`);
    return this.view.users.get(id) as User;
  }

  token(id: string): Token {
    const user = this.user(userOfToken(id)).id;
    const token = this.view.tokens.get(id);
    if (token) return token;
    const [name = '', ...others] = [id, ...this.view.tokensOf(user)].map((each) => each.slice(user.length + 1));
    throw this.failure(
      'unknown-token',
      `no such token ${quote(name)} for user ${quote(user)}`,
      this.advice(name, others),
    );
  }

  /** Warns if an old file already has entries or memberships for a new name, since those now apply. */
  warnIfAlreadyNamed(subject: string): void {
    const mentioned = this.view.subjects.get(subject);
    if (!mentioned) return;
    const mentions = `entries on ${mentioned.paths.size} paths, and in ${mentioned.groups.length} groups`;
    this.warnings.push(`${quote(subject)} was already named in ${mentions}; those now apply`);
  }

  /** Suggests a similar name, but only to the operator: a caller may not be allowed to list the names. */
  advice(name: string, candidates: Iterable<string>): string {
    return this.caller ? '' : didYouMean(name, candidates);
  }
}
