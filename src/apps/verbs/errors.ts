import { type ErrorCode, PermtreeError } from '../../base/errors.js';

/** A failure as Proxmox reports it. Clients match on these statuses and words. */
interface Reply {
  readonly status: 400 | 403 | 500;
  readonly message: string;
  /** By parameter. */
  readonly errors?: Readonly<Record<string, string>>;
}

/** A refused operation. Its `message` may add advice that names what exists, and so is for the operator alone. */
export class AdminError extends PermtreeError {
  readonly reply: Reply;

  constructor(code: ErrorCode, reply: Reply, message: string = reply.message) {
    super(code, message);
    this.reply = reply;
  }
}

/** What is wrong with one parameter: Proxmox's words, and ours where they say more. */
export interface ParameterProblem {
  readonly name: string;
  readonly problem: string;
  readonly explanation?: string;
}

export function badParameters(...problems: readonly ParameterProblem[]): AdminError {
  const errors = Object.fromEntries(problems.map(({ name, problem }) => [name, problem]));
  const message = problems.map(({ name, problem, explanation = problem }) => `${name}: ${explanation}`).join('\n');
  return new AdminError(
    'invalid-argument',
    { status: 400, message: 'Parameter verification failed.', errors },
    message,
  );
}

export function forbidden(message: string): AdminError {
  return new AdminError('forbidden', { status: 403, message });
}
