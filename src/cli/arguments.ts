// The engine refuses an unknown subject or a malformed path. Typed by a person, each is a mistake worth naming.

import { InvalidArgumentError } from 'commander';
import { requireRecord } from '../engine/changes/require.js';
import { userOfToken } from '../engine/names.js';
import { checkedPathProblem, invalidPath, normalForm } from '../engine/path.js';
import { type Engine, stateOf } from '../engine.js';

/** Throws, with the near miss, unless `subject` is a user or token. */
export function requireCaller(engine: Engine, subject: string): void {
  const { callers, users, tokens } = stateOf(engine);
  if (callers.has(subject)) return;
  requireRecord(users, 'user', userOfToken(subject) || subject);
  requireRecord(tokens, 'token', subject);
}

/** The normal form of `path`. Throws if checks on it are refused. */
export function requirePath(path: string): string {
  const problem = checkedPathProblem(path);
  if (problem !== undefined) throw invalidPath(path, problem);
  return normalForm(path);
}

export function wholeNumber(text: string): number {
  if (!/^\d{1,15}$/.test(text)) throw new InvalidArgumentError('Write a whole number.');
  return Number(text);
}
