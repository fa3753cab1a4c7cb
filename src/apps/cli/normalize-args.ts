// People type options as Perl's Getopt takes them. This rewrites them into the one form that commander takes.

import { type Command, Option } from 'commander';
import { parseBoolean } from '../../base/boolean.js';
import { LIMITS } from '../../base/limits.js';
import { describeUnknown } from '../../base/near-miss.js';
import { quote } from '../../base/quote.js';
import { OUT_OF_SCOPE } from '../proxmox-api/realms.js';
import { usageError } from './invocation.js';
import { isFlagOption } from './options.js';

const OPTION = /^--?([A-Za-z][^=]*)(?:=(.*))?$/s;
const HELP = new Option('-h, --help');

/** The verbs of older releases of `pveum`, which scripts still use. */
const OLD_VERB = /^(?:(user|group|role)(add|mod|del)|(acl)(mod|del))$/;

/**
 * The commands of `pveum` that permtree leaves out. They are not declared, so that they make no abbreviation ambiguous:
 * `user t` stays `user token`. They are refused before their options are read.
 */
const LEFT_OUT: readonly [parent: string, verbs: readonly string[], reason: string][] = [
  ['realm', ['add', 'delete', 'modify', 'sync'], OUT_OF_SCOPE.realms],
  ['user', ['tfa'], OUT_OF_SCOPE.secondFactors],
];

/** `args` as the command's words, then each option as `--name=value`, then `--` and the operands. */
export function normalizeArgs(program: Command, args: readonly string[]): string[] {
  if (args.length > LIMITS.commandWords) throw usageError(`a command has at most ${LIMITS.commandWords} words`);
  const rest = [...args];
  const [words, options, operands]: [string[], string[], string[]] = [[], [], []];
  let command = program;
  let asksForHelp = args.length === 0;

  for (let arg = rest.shift(); arg !== undefined; arg = rest.shift()) {
    const takesWords = operands.length === 0 && command.commands.length > 0;
    const inner = takesWords ? findSubcommand(command, arg) : undefined;
    if (takesWords && !inner) requireInScope(command, arg);
    if (arg === '--') operands.push(...rest.splice(0));
    else if (OPTION.test(arg)) options.push(takeOption(command, arg, rest, hasAllOperands(command, operands)));
    else if (inner) command = inner;
    else if (takesWords && arg === 'help') asksForHelp = true;
    // After an unknown command all words count as operands, so that the error names the command.
    else operands.push(arg, ...(takesWords ? rest.splice(0) : []));
  }
  for (let level = command; level.parent; level = level.parent) words.unshift(level.name());
  // Help on an unknown command fails with the error for that command.
  if (asksForHelp && (operands.length === 0 || command.commands.length === 0)) options.push('--help');
  return [...words, ...options, '--', ...operands];
}

/** A verb may be shortened, as in `user mod`. A word at the top may not, so that new commands break no script. */
export function findSubcommand(command: Command, word: string): Command | undefined {
  const exact = command.commands.find((each) => each.name() === word || each.aliases().includes(word));
  if (exact) return exact;
  if (command.parent) {
    const [only, other] = command.commands.filter((each) => word !== '' && each.name().startsWith(word));
    return other ? undefined : only;
  }
  const [noun, verb] = (OLD_VERB.exec(word) ?? []).slice(1).filter(Boolean);
  const group = noun && findSubcommand(command, noun);
  return group && verb ? findSubcommand(group, verb) : undefined;
}

/** The options that `name` could stand for. The command's own come before those of the whole program. */
export function matchOptions(command: Command, name: string): Option[] {
  const scopes = optionScopes(command);
  const exact = scopes.flat().find((option) => option.long === `--${name}` || option.short === `-${name}`);
  if (exact) return [exact];
  return (
    scopes.map((scope) => scope.filter((option) => option.long?.startsWith(`--${name}`))).find(([first]) => first) ?? []
  );
}

/** The options of `command`, and then those of each command above it. */
export function optionScopes(command: Command): (readonly Option[])[] {
  return [command.options, ...(command.parent ? optionScopes(command.parent) : [[HELP]])];
}

/** Takes the option's value from `rest`, if it is there. An error shows no value, which could be a password. */
function takeOption(command: Command, arg: string, rest: string[], isFull: boolean): string {
  const [, name = '', attached] = OPTION.exec(arg) ?? [];
  const [option, ...others] = matchOptions(command, name);
  if (!option) throw unknownOption(command, name);
  if (others.length > 0) {
    throw usageError(
      `option ${quote(`--${name}`)} could be ${[option, ...others].map(({ long }) => long).join(' or ')}`,
    );
  }
  const value =
    attached ?? (takesNext(command, option, rest[0], isFull) ? rest.shift() : isFlagOption(option) ? '1' : undefined);
  if (value === undefined && option.required) throw usageError(`option '${option.long}' needs a value`);
  return value === undefined ? `${option.long}` : `${option.long}=${value}`;
}

/** The error does not repeat a word like `-pSECRET`, which is how other programs take a password. */
function unknownOption(command: Command, name: string): Error {
  const known = optionScopes(command).flatMap((scope) => scope.flatMap(({ long }) => long ?? []));
  if (name.startsWith('p') && known.includes('--password')) {
    return usageError("unknown option that starts with 'p'; did you mean '--password'?");
  }
  return usageError(describeUnknown('option', `--${name}`, known));
}

/** Once all operands are given, a word after a flag is the flag's value, even a wrong one, as in `-propagate flase`. */
function hasAllOperands(command: Command, operands: readonly string[]): boolean {
  const { commands, registeredArguments: places } = command;
  return commands.length === 0 && operands.length >= places.length && !places.at(-1)?.variadic;
}

function takesNext(command: Command, option: Option, next: string | undefined, isFull: boolean): boolean {
  if (next === undefined || option.required) return next !== undefined;
  if (isFlagOption(option)) return parseBoolean(next) !== undefined || (isFull && !next.startsWith('-'));
  const [, name] = OPTION.exec(next) ?? [];
  return option.optional && next !== '--' && (name === undefined || matchOptions(command, name).length === 0);
}

/** Throws if `word`, which names no command below `command`, starts one that is left out. */
function requireInScope(command: Command, word: string): void {
  for (const [parent, verbs, reason] of LEFT_OUT) {
    if (command.name() === parent && word !== '' && verbs.some((verb) => verb.startsWith(word)))
      throw usageError(reason);
  }
}
