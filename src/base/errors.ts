/** What kind of mistake a {@link PermtreeError} reports. Codes are stable; messages may improve. */
export type ErrorCode =
  | 'already-exists'
  | 'conflict'
  | 'conflicting-parameters'
  | 'corrupt-store'
  | 'forbidden'
  | 'invalid-argument'
  | 'invalid-change'
  | 'invalid-config'
  | 'invalid-expression'
  | 'invalid-file'
  | 'invalid-model'
  | 'invalid-name'
  | 'invalid-path'
  | 'invalid-policy'
  | 'invalid-route'
  | 'invalid-spec'
  | 'limit-exceeded'
  | 'newer-store'
  | 'no-store'
  | 'not-a-store'
  | 'stale'
  | 'store-unavailable'
  | 'unauthenticated'
  | 'uncertain-commit'
  | 'unknown-endpoint'
  | 'unknown-group'
  | 'unknown-object'
  | 'unknown-policy'
  | 'unknown-pool'
  | 'unknown-privilege'
  | 'unknown-role'
  | 'unknown-token'
  | 'unknown-user';

/** The base of every error that permtree throws on purpose. */
export class PermtreeError extends Error {
  override readonly name: string = 'PermtreeError';
  readonly code: ErrorCode;
  /** The name in the config that an unknown one is closest to. It may be another tenant's, so `message` never has it. */
  declare readonly suggestion?: string;
  /** In a list of several changes, the index of the one that failed. `cause` is then the error without that place. */
  declare readonly changeIndex?: number;

  constructor(code: ErrorCode, message: string) {
    super(message);
    this.code = code;
  }
}

/** `error`, with the name that was probably meant. */
export function withSuggestion(error: PermtreeError, suggestion: string | undefined): PermtreeError {
  return suggestion === undefined ? error : Object.assign(error, { suggestion });
}

/** `error` with another message. */
export function withMessage(error: PermtreeError, message: string): PermtreeError {
  return withSuggestion(new PermtreeError(error.code, message), error.suggestion);
}

/** `error` with the place in the input where it arose put before its message. Other errors pass unchanged. */
export function withLocation(error: unknown, place: string): unknown {
  return error instanceof PermtreeError ? withMessage(error, `${place}: ${error.message}`) : error;
}

/** `error` with the place of its change in a list. Other errors pass unchanged. */
export function withChangeIndex(error: unknown, changeIndex: number): unknown {
  if (!(error instanceof PermtreeError)) return error;
  const cause = withoutChangeIndex(error) as PermtreeError;
  return Object.assign(withMessage(cause, `changes[${changeIndex}]: ${cause.message}`), { changeIndex, cause });
}

/** `error` without the place that `withChangeIndex` has given it. */
export function withoutChangeIndex(error: unknown): unknown {
  return error instanceof PermtreeError && error.changeIndex !== undefined ? error.cause : error;
}

/** Runs `step`. If it throws one of our errors, the message gets `place`. */
export function within<T>(place: string, step: () => T): T {
  try {
    return step();
  } catch (error) {
    throw withLocation(error, place);
  }
}

/** The value of `step`, or undefined if it throws one of our errors. */
export function tryOrUndefined<T>(step: () => T): T | undefined {
  try {
    return step();
  } catch (error) {
    if (error instanceof PermtreeError) return undefined;
    throw error;
  }
}

/** Whether `error` is one of ours, with that code. */
export function hasCode(error: unknown, code: ErrorCode): error is PermtreeError {
  return error instanceof PermtreeError && error.code === code;
}

/** A conflict whose message names only what the change itself names, so that it may be shown to a delegate. */
export class PublicConflict extends PermtreeError {
  constructor(message: string) {
    super('conflict', message);
  }
}

/** The error for a file, or a host's reply, that cannot be read. */
export function invalidFile(message: string): PermtreeError {
  return new PermtreeError('invalid-file', message);
}
