import { viewOf } from '../../core/index.js';
import { type Parameters, readValues, type Values } from './parameters.js';
import { resolveNames } from './resolve-names.js';
import { Session, type SessionOptions } from './session.js';

/** One thing that `pveum` and the access API can do. Its parameters and results have Proxmox's names. */
export interface Operation<P extends Parameters = Parameters, Result = unknown> {
  readonly parameters: P;
  readonly writes?: boolean;
  /** The prefix of its error messages, such as `create user failed`. */
  readonly failure?: string;
  run(session: Session, values: Values<P>): Result;
}

/** An operation's parameters as text, before they are parsed. */
export type RawValues = Readonly<Record<string, string | undefined>>;

/** Infers the types of an operation's values from its parameters. */
export function operation<P extends Parameters, Result>(definition: Operation<P, Result>): Operation<P, Result> {
  return definition;
}

/** Runs an operation that only reads. */
export async function runRead<Result>(
  { parameters, failure, run }: Operation<Parameters, Result>,
  given: RawValues,
  options: SessionOptions,
): Promise<Result> {
  const values = await readValues(parameters, given, viewOf(options.engine).catalog);
  return run(new Session(options, failure), resolveNames(options.engine, parameters, values));
}
