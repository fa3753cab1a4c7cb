import { getSystemErrorMap } from 'node:util';

/** The operating system's words for `error`, such as `no such file or directory`, if it comes from there. */
export function systemCause(error: unknown): string | undefined {
  return getSystemErrorMap().get((error as NodeJS.ErrnoException).errno ?? 0)?.[1];
}
