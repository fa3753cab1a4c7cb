import { PermtreeError } from '../../base/errors.js';
import { printable } from '../../base/quote.js';

/** The streams and the environment of one run of the command. */
export interface Streams {
  readonly stdin: AsyncIterable<Uint8Array> & { readonly isTTY?: boolean };
  readonly stdout: { write(text: string): unknown };
  readonly stderr: { write(text: string): unknown };
  readonly env: Readonly<Record<string, string | undefined>>;
  /** Gets each warning that goes to `stderr`. */
  readonly onWarning?: (warning: string) => void;
}

/** The command's exit statuses. */
export const EXIT = { ok: 0, denied: 1, error: 2, undecided: 3 } as const;

/** One run of the command. A command sets `status` unless its answer is yes. */
export interface Invocation {
  readonly streams: Streams;
  status: number;
}

/** Writes warnings to standard error. */
export function warn(streams: Streams, warnings: readonly string[]): void {
  const lines = warnings.map(printable);
  for (const line of lines) streams.onWarning?.(line);
  if (lines.length > 0) streams.stderr.write(lines.map((line) => `warning: ${line}\n`).join(''));
}

/** The error for a wrong command line. */
export function usageError(message: string): PermtreeError {
  return new PermtreeError('invalid-argument', message);
}
