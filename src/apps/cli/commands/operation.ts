// How an operation becomes a command: its parameters are the operands and the options.

import { type Command, Option } from 'commander';
import { type Engine, viewOf } from '../../../core/index.js';
import { type Operation, type RawValues, runRead } from '../../verbs/operation.js';
import type { Parameter } from '../../verbs/parameters.js';
import { type Invocation, type Streams, warn } from '../invocation.js';
import { flagOption } from '../options.js';
import { addTableOptions } from '../output/format.js';
import { printRecords } from '../output/records.js';
import { openSource } from '../source.js';
import { changeStore } from '../store.js';

/**
 * `usage` is like `delete|remove <userid>`. A command without `columns` prints nothing. With empty `columns` it also
 * prints nothing, but takes the options for output, as it does in `pveum`.
 */
export type CommandSpec = readonly [usage: string, description: string, operation: Operation, columns?: string];

/** Declares the command for one operation below `parent`. */
export function addOperation(
  parent: Command,
  [usage, description, operation, columns]: CommandSpec,
  { streams }: Invocation,
): void {
  const [names = '', ...placeholders] = usage.split(' ');
  const [name = '', ...aliases] = names.split('|');
  const operands = placeholders.map((placeholder) => placeholder.slice(1, -1));
  const command = parent.command(name).aliases(aliases).description(description);
  for (const operand of operands) command.argument(`<${operand}>`, operation.parameters[operand]?.description);
  const options = Object.entries(operation.parameters)
    .filter(([key]) => !operands.includes(key))
    .map(([key, parameter]) => optionFor(key, parameter));
  for (const option of options) command.addOption(option);
  if (columns !== undefined) addTableOptions(command);

  command.action(async () => {
    const given = Object.fromEntries([
      ...operands.map((operand, at) => [operand, command.args[at]]),
      ...options.map((option) => [option.name(), command.getOptionValue(option.attributeName())]),
    ]);
    const { password } = operation.parameters;
    if (password && (given.password ?? !password.optional) === true) {
      given.password = await (await import('../password.js')).readPassword(streams);
    }
    const { result, engine } = await runAsRoot(operation, given, command, streams);
    if (columns) await printRecords(command, streams, result, columns.split(' '), viewOf(engine).wording);
  });
}

function optionFor(name: string, { kind, description, optional }: Parameter): Option {
  if (kind === 'flag') return flagOption(name, description);
  if (kind === 'password')
    return new Option(
      `--${name} [password]`,
      `${description}; without a value it is asked for, or read from standard input`,
    );
  const option = new Option(`--${name} <${kind}>`, optional ? description : `${description} (required)`);
  return kind === 'list'
    ? option.argParser((more, earlier?: string) => (earlier ? `${earlier},${more}` : more))
    : option;
}

async function runAsRoot(
  operation: Operation,
  given: RawValues,
  command: Command,
  streams: Streams,
): Promise<{ result: unknown; engine: Engine }> {
  if (!operation.writes) {
    const { engine } = await openSource(command, streams);
    return { result: await runRead(operation, given, { engine }), engine };
  }
  const { runWrite } = await import('../../verbs/run-write.js');
  const { warnings, ...outcome } = await changeStore(command.optsWithGlobals(), streams, async (store) => ({
    ...(await runWrite(operation, given, store)),
    engine: store.engine,
  }));
  warn(streams, warnings);
  return outcome;
}
