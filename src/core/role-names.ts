// How the compiler checks the name of a role. A config may add roles, so a name that is no literal always passes.

/** Beside a model's own roles, this stands for any other name. */
export type OtherRole = string & {};

type BuiltIn<R extends string> = R extends unknown ? (string extends R ? never : R) : never;

/** `Name` with one letter left out, or with two neighbours swapped. */
type Slips<Name extends string, Head extends string = ''> = Name extends `${infer A}${infer B}${infer Rest}`
  ? `${Head}${B}${Rest}` | `${Head}${B}${A}${Rest}` | Slips<`${B}${Rest}`, `${Head}${A}`>
  : never;

type IsSlip<N extends string, R extends string> =
  Lowercase<N> extends Lowercase<R> | Slips<Lowercase<R>> ? true : false;

/**
 * `N`, if a model with the roles `R` takes it; else what it takes. One that declares its paths takes only those and
 * the `Added`. Any other also takes a name of the config's, unless that looks like a slip of the finger.
 */
export type RoleName<N extends string, R extends string, Added extends string> = string extends N
  ? N
  : N extends BuiltIn<R> | Added
    ? N
    : string extends R
      ? IsSlip<N, BuiltIn<R>> extends true
        ? BuiltIn<R>
        : N
      : R;
