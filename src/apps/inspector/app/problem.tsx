import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { PermtreeError } from '../../../base/errors.js';
import { messageWithSuggestion } from '../../../base/near-miss.js';

/** An alert, if there is a message. */
export function Problem({ message }: { message: string | undefined }): JSX.Element | null {
  return message ? (
    <p role="alert" class="problem">
      {message}
    </p>
  ) : null;
}

interface ValueOrProblem<T> {
  readonly value?: T;
  readonly problem?: string;
}

/** The value of `step`, or the message of the `PermtreeError` that it throws. */
export function attempt<T>(step: () => T): ValueOrProblem<T> {
  try {
    return { value: step() };
  } catch (error) {
    if (error instanceof PermtreeError) return { problem: messageWithSuggestion(error) };
    throw error;
  }
}

/** `attempt`, run again only when one of `inputs` changes. */
export function useAttempt<T>(step: () => T, inputs: readonly unknown[]): ValueOrProblem<T> {
  return useMemo(() => attempt(step), inputs);
}
