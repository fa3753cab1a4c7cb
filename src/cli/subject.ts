// The subject of a question, who may be described as an identity provider would.

import type { Command } from 'commander';
import { quote } from '../base/quote.js';
import { requireCaller, requireRecord } from '../engine/changes/require.js';
import { describedProblem, type Who } from '../engine/described.js';
import { type Engine, stateOf } from '../engine.js';
import { misuse } from './invocation.js';

export function addGroupsOption(command: Command): Command {
  return command.option(
    '--groups <list>',
    'ask as if the user, who need not be stored, were also in these groups',
    (more: string, earlier: readonly string[] = []) => [...earlier, ...more.split(/\s*,\s*/).filter(Boolean)],
  );
}

/** A group that a person has typed must exist: a misspelt one could leave out a NoAccess. */
export function whoOf(command: Command, engine: Engine, name: string): Who {
  const { groups } = command.opts<{ groups?: string[] }>();
  if (groups === undefined) return name;
  const state = stateOf(engine);
  const who = {
    id: name,
    groups: groups.map((group) => requireRecord(state.groups, 'group', group.replace(/^@/, '')).id),
  };
  const problem = describedProblem(state.rules, who);
  if (problem !== undefined) throw misuse(`--groups is for a user, and ${quote(name)} is none: ${problem}`);
  return who;
}

/** The same, but a name by itself must be a stored user's or token's. */
export function knownWhoOf(command: Command, engine: Engine, name: string): Who {
  const who = whoOf(command, engine, name);
  return typeof who === 'string' ? requireCaller(stateOf(engine), who) : who;
}
