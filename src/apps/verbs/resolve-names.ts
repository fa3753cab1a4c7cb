import { PermtreeError } from '../../base/errors.js';
import { type Engine, viewOf } from '../../core/index.js';
import { findInstallation } from '../../system-api/installation.js';
import { namesOf } from '../../system-api/naming.js';
import { groupOf } from '../../system-api/resolve-names.js';
import type { Parameter, Parameters, Values } from './parameters.js';

/** `values`, with each name and path as the engine spells it. */
export function resolveNames<P extends Parameters>(engine: Engine, parameters: P, values: Values<P>): Values<P> {
  const pairs = Object.entries(values).map(([name, value]) => {
    const { refersTo } = parameters[name] ?? {};
    const resolve = (typed: string): string => resolveName(engine, refersTo, typed);
    return [
      name,
      !refersTo ? value : Array.isArray(value) ? [...new Set(value.map(resolve))] : resolve(value as string),
    ];
  });
  return Object.fromEntries(pairs);
}

function resolveName(engine: Engine, kind: Parameter['refersTo'], typed: string): string {
  const names = namesOf(engine);
  if (kind === 'user' || kind === 'token') return names.subjectOf(typed);
  if (kind === 'group') return groupOf(names, typed);
  try {
    return kind === 'path' ? names.pathOf(typed) : typed;
  } catch (error) {
    // Without a world, any path may get its first entry. With one, a token's entry may outlive its object.
    const view = viewOf(engine);
    const mayBeMeant = !findInstallation(view) || view.entries.cellsOn(typed).length > 0;
    if (error instanceof PermtreeError && mayBeMeant) return typed;
    throw error;
  }
}
