import { type ErrorCode, PermtreeError } from '../../base/errors.js';

/** A failure as Proxmox reports it. Clients match on these statuses and words. */
interface ErrorReply {
  readonly status: 400 | 403 | 500;
  readonly message: string;
  /** The problem of each parameter. */
  readonly errors?: Readonly<Record<string, string>>;
}

/** A refused operation. Clients get `reply`. `message` may suggest existing names, and so is only for the operator. */
export class AdminError extends PermtreeError {
  readonly reply: ErrorReply;

  constructor(code: ErrorCode, reply: ErrorReply, message: string = reply.message) {
    super(code, message);
    this.reply = reply;
  }
}

/** What is wrong with one parameter. `problem` has Proxmox's words, and `explanation` a fuller text. */
export interface ParameterProblem {
  readonly name: string;
  readonly problem: string;
  readonly explanation?: string;
}

/** Builds the 400 for invalid parameters. */
export function badParameters(...problems: readonly ParameterProblem[]): AdminError {
  const errors = Object.fromEntries(problems.map(({ name, problem }) => [name, problem]));
  const message = problems.map(({ name, problem, explanation = problem }) => `${name}: ${explanation}`).join('\n');
  return new AdminError(
    'invalid-argument',
    { status: 400, message: 'Parameter verification failed.', errors },
    message,
  );
}

/** Builds a 403. */
export function forbidden(message: string): AdminError {
  return new AdminError('forbidden', { status: 403, message });
}
