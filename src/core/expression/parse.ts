// From an expression as it is written to a checked tree. An error points at the element at fault: `check[2][1]`.

import { PermtreeError, within } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { describeUnknown } from '../../base/near-miss.js';
import { quote } from '../../base/quote.js';
import { type Field, type Fields, list, oneOf, optional, shapeCheck, text } from '../../base/shape.js';
import type { Catalog } from '../catalog.js';
import type { Slot } from '../kernel/words.js';
import { parseDeclared } from './declared-template.js';
import type { Permissions } from './expression.js';
import { ANYONE, type Shortcut, shortcutFor } from './shortcut.js';
import { parseTemplate, type Template } from './template.js';

/** A privilege, with its place in the kernel's words. */
export interface Privilege {
  readonly name: string;
  readonly slot: Slot;
}

/** A checked expression. */
export type Test =
  | { readonly kind: 'and' | 'or'; readonly operands: readonly Test[] }
  | {
      readonly kind: 'perm';
      readonly template: Template;
      readonly privileges: readonly Privilege[];
      readonly any: boolean;
      readonly required: string | undefined;
    }
  /** No template stands for the empty path. */
  | { readonly kind: 'perm-modify'; readonly template: Template | undefined; readonly privilege: Privilege }
  | { readonly kind: 'self' }
  | { readonly kind: 'realm'; readonly privilege: Privilege }
  | {
      readonly kind: 'userid-group';
      readonly privileges: readonly Privilege[];
      readonly groups: 'create' | 'update' | undefined;
    };

/** A checked {@link Permissions}. */
export interface Requirement {
  readonly test: Test | 'world' | 'all' | 'root';
  readonly allowsTokens: boolean;
  readonly shortcut?: Shortcut;
}

const OPERATORS = ['and', 'or', 'perm', 'perm-modify', 'userid-param', 'userid-group'];
const FLAG = oneOf(0, 1, true, false);
const NAME: Field = {
  expected: "a parameter's name",
  accepts: (name) => text.accepts(name) && /^(?:[\w-]+|\*)$/.test(`${name}`),
};
const PERM_OPTIONS: Fields = { any: FLAG, require_param: NAME };
const GROUP_OPTIONS: Fields = { groups_param: oneOf('create', 'update', 0, 1, true, false) };

const checkPermissions = shapeCheck('invalid-expression', {
  user: optional(oneOf('world', 'all', 'root')),
  check: optional(list),
  allowtoken: optional(FLAG),
  description: optional(text),
});

/** Checks what an endpoint declares. Throws if it is malformed, or names an unknown privilege. */
export function parsePermissions(permissions: Permissions | undefined, catalog: Catalog): Requirement {
  within('permissions', () => checkPermissions(permissions ?? {}));
  const { user, check, allowtoken = true } = permissions ?? {};
  const test = check && parseTest(check, 'check', 1, catalog);
  if (user === 'root' && test) throw invalid('permissions', "give either `user: 'root'` or a check, not both");
  const quick = user === 'all' ? ANYONE : test && !user ? findShortcut(test) : undefined;
  const shortcut = allowtoken ? quick : undefined;
  return { test: user ?? test ?? 'root', allowsTokens: Boolean(allowtoken), shortcut };
}

function findShortcut(test: Test): Shortcut | undefined {
  if (test.kind !== 'perm' || test.required !== undefined) return undefined;
  const [only, other] = test.privileges;
  return only && !other ? shortcutFor(test.template, only.name, only.slot) : undefined;
}

/** The names of the parameters that deciding a call may read. */
export function parametersOf({ test }: Requirement): string[] {
  return typeof test === 'string' ? [] : [...new Set(parametersRead(test))];
}

function parametersRead(test: Test): string[] {
  switch (test.kind) {
    case 'and':
    case 'or':
      return test.operands.flatMap(parametersRead);
    case 'perm':
      return [...test.template.holes.map((hole) => hole.name), ...(test.required === undefined ? [] : [test.required])];
    case 'perm-modify':
      return test.template?.holes.map((hole) => hole.name) ?? [];
    case 'userid-group':
      return [...(test.groups === 'create' ? [] : ['userid']), ...(test.groups ? ['groups'] : [])];
    default:
      return ['userid'];
  }
}

function parseTest(source: unknown, place: string, depth: number, catalog: Catalog): Test {
  if (!Array.isArray(source) || source.length === 0) {
    throw invalid(place, `expected an expression such as ['perm', PATH, [PRIVILEGE]], not ${quote(source)}`);
  }
  if (depth > LIMITS.expressionDepth) {
    throw new PermtreeError('limit-exceeded', `${place}: nested more than ${LIMITS.expressionDepth} deep`);
  }
  const [operator, first, second]: unknown[] = source;
  switch (operator) {
    case 'and':
    case 'or': {
      if (source.length === 1) throw invalid(place, `'${operator}' needs at least one operand`);
      const parse = (operand: unknown, index: number): Test =>
        parseTest(operand, `${place}[${index + 1}]`, depth + 1, catalog);
      return { kind: operator, operands: Array.from(source.slice(1), parse) };
    }
    case 'perm': {
      const template = parsePath(first, `${place}[1]`, catalog);
      const privileges = parsePrivileges(second, `${place}[2]`, catalog);
      const { any, require_param } = parseOptions(source, 3, place, PERM_OPTIONS);
      return { kind: 'perm', template, privileges, any: Boolean(any), required: require_param as string | undefined };
    }
    case 'perm-modify': {
      const template = first === '' ? undefined : parsePath(first, `${place}[1]`, catalog);
      parseOptions(source, 2, place, {});
      return { kind: 'perm-modify', template, privilege: parsePrivilege('Permissions.Modify', place, catalog) };
    }
    case 'userid-param':
      if (first !== 'self' && first !== 'Realm.AllocateUser') {
        throw invalid(`${place}[1]`, `expected 'self' or 'Realm.AllocateUser', not ${quote(first)}`);
      }
      parseOptions(source, 2, place, {});
      if (first === 'self') return { kind: 'self' };
      return { kind: 'realm', privilege: parsePrivilege(first, `${place}[1]`, catalog) };
    case 'userid-group': {
      const privileges = parsePrivileges(first, `${place}[1]`, catalog);
      const { groups_param: mode } = parseOptions(source, 2, place, GROUP_OPTIONS);
      return { kind: 'userid-group', privileges, groups: mode === 'create' ? mode : mode ? 'update' : undefined };
    }
    default:
      throw invalid(`${place}[0]`, describeUnknown('operator', operator, OPERATORS));
  }
}

function parsePath(source: unknown, place: string, catalog: Catalog): Template {
  if (typeof source !== 'string') throw invalid(place, `expected a path, not ${quote(source)}`);
  const { rules } = catalog;
  return within(place, () => (rules.declared ? parseDeclared(source, rules.declared) : parseTemplate(source, rules)));
}

function parsePrivileges(source: unknown, place: string, catalog: Catalog): Privilege[] {
  if (!Array.isArray(source) || source.length === 0) {
    throw invalid(place, `expected a list of one or more privileges, not ${quote(source)}`);
  }
  return Array.from(source, (name, index) => parsePrivilege(name, `${place}[${index}]`, catalog));
}

function parsePrivilege(name: string, place: string, catalog: Catalog): Privilege {
  return { name, slot: within(place, () => catalog.slotOf(name)) };
}

/** The flat name-and-value pairs from `source[start]` on. */
function parseOptions(
  source: readonly unknown[],
  start: number,
  place: string,
  known: Fields,
): Record<string, unknown> {
  const options: Record<string, unknown> = {};
  for (let index = start; index < source.length; index += 2) {
    const name = source[index] === 'require-param' ? 'require_param' : source[index];
    const field = typeof name === 'string' && Object.hasOwn(known, name) ? known[name] : undefined;
    if (!field) throw invalid(`${place}[${index}]`, describeUnknown('option', source[index], Object.keys(known)));
    if (`${name}` in options) throw invalid(`${place}[${index}]`, `option '${name}' is given twice`);
    const value = source[index + 1];
    if (!field.accepts(value)) {
      throw invalid(`${place}[${index + 1}]`, `option '${name}' must be ${field.expected}, not ${quote(value)}`);
    }
    options[`${name}`] = value;
  }
  return options;
}

function invalid(place: string, message: string): PermtreeError {
  return new PermtreeError('invalid-expression', `${place}: ${message}`);
}
