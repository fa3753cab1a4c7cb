import { markAsOurs, refuseIfForeign } from '../base/copies.js';
import { PermtreeError, within } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import { isPrintableAscii, quote } from '../base/quote.js';
import { oneOf, optional, record, shapeCheck, text, texts } from '../base/shape.js';
import { Catalog } from './catalog.js';
import { DeclaredPaths } from './declared-paths.js';
import { NO_ACCESS } from './names.js';
import type { OtherRole } from './role-names.js';
import { nameProblem, OPEN_RULES, type Rules, withDeclaredPaths } from './rules.js';

/** What {@link defineModel} takes. */
export interface ModelDefinition<P extends string = string, R extends string = string> {
  /** Defaults to `custom`. */
  readonly name?: string;
  readonly privileges: readonly P[];
  /** The built-in roles. Under `replace`, `NoAccess` is always one of them. */
  readonly roles?: Readonly<Record<R, readonly NoInfer<P>[]>>;
  /** `replace`: the deepest level with an entry for you decides. `cumulative`: all levels add up. */
  readonly inheritance: 'replace' | 'cumulative';
  /** Users who always exist and hold every privilege everywhere. */
  readonly superusers?: readonly string[];
  /** The forms of its paths, such as `/orgs/{org}/docs/{doc:uuid}`. With them, no other path is valid. */
  readonly paths?: readonly string[];
  /** The privilege that it takes to change a store on one's own authority. */
  readonly delegation?: NoInfer<P>;
}

declare const ROLE_NAMES: unique symbol;

/** The privileges, the built-in roles and the rule of inheritance. `P` is the union of its privilege names, and `R` of its roles' names. */
export interface Model<P extends string = string, R extends string = string> extends ModelDefinition<P> {
  readonly name: string;
  readonly roles: Readonly<Record<string, readonly NoInfer<P>[]>>;
  readonly superusers: readonly string[];
  /** Only for the compiler. */
  readonly [ROLE_NAMES]?: R;
}

const catalogs = new WeakMap<Model, Catalog>();
const builtIn = new WeakSet<Model>();

const checkDefinition = shapeCheck('invalid-model', {
  name: optional(text),
  privileges: texts,
  roles: optional(record),
  inheritance: oneOf('replace', 'cumulative'),
  superusers: optional(texts),
  paths: optional(texts),
  delegation: optional(text),
});

/** A model of your own. The names of its privileges and roles become types, so a misspelt one does not compile. */
export function defineModel<
  const P extends string,
  const R extends string = string,
  Paths extends ModelDefinition['paths'] = ModelDefinition['paths'],
>(
  definition: ModelDefinition<P, R> & { readonly paths?: Paths },
): Model<P, R | typeof NO_ACCESS | (undefined extends Paths ? OtherRole : never)> {
  return modelWith(OPEN_RULES, definition);
}

/** A system's model, which may also restrict names and paths. */
export function defineSystemModel<const P extends string>(
  rules: Rules,
  definition: ModelDefinition<P>,
): Model<P, never> {
  const model = modelWith(rules, definition);
  builtIn.add(model);
  return model;
}

/** Whether it is a system's model. Its rules are code, so no other model is like it, whatever its name. */
export function isSystemModel(model: Model): boolean {
  return builtIn.has(model);
}

function modelWith<const P extends string>(given: Rules, definition: ModelDefinition<P>): Model<P, never> {
  checkDefinition(definition);
  const { name = 'custom', privileges, inheritance, superusers = [], paths, delegation } = definition;
  checkPrivileges(privileges);
  const rules = paths ? withDeclaredPaths(given, new DeclaredPaths(paths)) : given;
  const catalog = new Catalog(privileges, rules);
  if (delegation !== undefined) within('delegation', () => catalog.slotOf(delegation));

  const roles = Object.entries({ ...(inheritance === 'replace' && { [NO_ACCESS]: [] }), ...definition.roles });
  for (const [role, held] of roles) checkRole(catalog, role, held, inheritance === 'replace' && role === NO_ACCESS);
  for (const user of superusers) {
    const problem = nameProblem(rules, 'user', user) ?? rules.newNameProblem('user', user);
    if (problem !== undefined) throw invalid(`invalid superuser ${quote(user)}: ${problem}`);
  }

  const model: Model<P, never> = Object.freeze(
    markAsOurs({
      name,
      privileges: Object.freeze([...privileges]),
      roles: Object.freeze(Object.fromEntries(roles.map(([role, held]) => [role, Object.freeze([...held])]))),
      inheritance,
      superusers: Object.freeze([...superusers]),
      ...(paths && { paths: Object.freeze([...paths]) }),
      ...(delegation !== undefined && { delegation }),
    }),
  );
  catalogs.set(model, catalog);
  return model;
}

/** The privileges and rules behind a model. */
export function catalogOf(model: Model): Catalog {
  const catalog = catalogs.get(model);
  if (catalog) return catalog;
  refuseIfForeign(model, 'the model');
  throw invalid(`expected a model, such as proxmox or the result of defineModel, not ${quote(model)}`);
}

function checkPrivileges(privileges: readonly string[]): void {
  if (privileges.length === 0) throw invalid('a model needs at least one privilege');
  if (privileges.length > LIMITS.privileges) {
    throw new PermtreeError('limit-exceeded', `a model has at most ${LIMITS.privileges} privileges`);
  }
  const seen = new Set<string>();
  for (const privilege of privileges) {
    // `permissions(...).constructor` would look held.
    if (privilege in Object.prototype) throw invalid(`${quote(privilege)} is a property of every object`);
    const isVisible = isPrintableAscii(privilege) || !/\p{C}/u.test(privilege);
    if (!isVisible || !/^[^\s,;|*]+$/.test(privilege) || privilege.length > LIMITS.nameLength) {
      const rule = `use 1 to ${LIMITS.nameLength} characters, without white space or any of , ; | *`;
      throw invalid(`invalid privilege name ${quote(privilege)}: ${rule}`);
    }
    if (seen.has(privilege)) throw invalid(`privilege ${quote(privilege)} is listed twice`);
    seen.add(privilege);
  }
}

function checkRole(catalog: Catalog, role: string, held: readonly string[], cancels: boolean): void {
  within(`role ${quote(role)}`, () => {
    const problem = nameProblem(catalog.rules, 'role', role);
    if (problem !== undefined) throw invalid(problem);
    if (!texts.accepts(held)) throw invalid(`expected a list of privileges, not ${quote(held)}`);
    if (cancels && held.length > 0) throw invalid('it cancels all other roles, so it cannot hold privileges');
    for (const privilege of held) catalog.slotOf(privilege);
  });
}

function invalid(message: string): PermtreeError {
  return new PermtreeError('invalid-model', message);
}
