import type { JSX } from 'preact';
import { PermtreeError } from '../../../base/errors.js';
import { inFull } from '../../../base/near-miss.js';

export function Problem({ message }: { message: string | undefined }): JSX.Element | null {
  return message ? (
    <p role="alert" class="problem">
      {message}
    </p>
  ) : null;
}

/** The value of `step`, or the message of the error of ours that it throws. */
export function attempt<T>(step: () => T): { value?: T; problem?: string } {
  try {
    return { value: step() };
  } catch (error) {
    if (error instanceof PermtreeError) return { problem: inFull(error) };
    throw error;
  }
}
