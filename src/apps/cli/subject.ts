// The subject of a question, who may be described as an identity provider would.

import type { Command } from 'commander';
import { quote } from '../../base/quote.js';
import { describedProblem, type Engine, requireCaller, viewOf, type Who } from '../../core/index.js';
import { findInstallation } from '../../system-api/installation.js';
import { knownSubject, namesOf } from '../../system-api/naming.js';
import { usageError } from './invocation.js';

/** Adds `--groups`. */
export function addGroupsOption(command: Command): Command {
  return command.option(
    '--groups <list>',
    'ask as if the user, who need not be stored, were also in these groups',
    (more: string, earlier: readonly string[] = []) => [...earlier, ...more.split(/\s*,\s*/).filter(Boolean)],
  );
}

/**
 * The typed subject, with the groups of `--groups`. Each group must exist, because a misspelt one could leave out a
 * NoAccess. Another system's export lists all its users, so there an unknown user is an error too, and not a denial.
 */
export function readSubject(command: Command, engine: Engine, typed: string): Who {
  const { groups } = command.opts<{ groups?: string[] }>();
  const view = viewOf(engine);
  const name = namesOf(engine).subjectOf(typed);
  if (groups === undefined) return findInstallation(view) ? knownCaller(engine, typed) : name;
  const who = { id: name, groups: groups.map((group) => knownSubject(engine, group.replace(/^@?/, '@')).slice(1)) };
  const problem = describedProblem(view.rules, who);
  if (problem !== undefined) throw usageError(`--groups is for a user, and ${quote(name)} is none: ${problem}`);
  return who;
}

/** Like {@link readSubject}, but without `--groups` the subject must be a stored user or token. */
export function readKnownSubject(command: Command, engine: Engine, typed: string): Who {
  const who = readSubject(command, engine, typed);
  return typeof who === 'string' ? requireCaller(viewOf(engine), who) : who;
}

function knownCaller(engine: Engine, typed: string): string {
  return requireCaller(viewOf(engine), knownSubject(engine, typed));
}
