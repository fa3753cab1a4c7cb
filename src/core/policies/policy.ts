/** When a policy applies. All that are given must hold. */
export interface Conditions {
  readonly time?: {
    /** 1 is Monday; 0 and 7 are Sunday. */
    readonly weekday?: readonly number[];
    /** From the first hour up to the second: `[9, 18]` ends at 17:59, and `[22, 6]` spans midnight. */
    readonly hour?: readonly [from: number, to: number];
    /** An IANA name. Defaults to `UTC`. */
    readonly zone?: string;
  };
  /** The address is in one of the `cidr` ranges, if there are any, and in none of `except`. */
  readonly ip?: { readonly cidr?: readonly string[]; readonly except?: readonly string[] };
  /** Whether the caller has used a second factor. */
  readonly mfa?: boolean;
}

/** Allows or denies privileges beside what entries give. A deny beats everything, superusers included. */
export interface Policy {
  readonly id: string;
  readonly effect: 'allow' | 'deny';
  /** Users, tokens, `@groups` and `*`. */
  readonly subjects?: readonly string[];
  /** It also concerns whoever has one of these roles on the path in question. */
  readonly roles?: readonly string[];
  /** In each, `*` stands for any text. */
  readonly privileges: readonly string[];
  /** Globs, where `*` is any text in a segment and `**` any number of segments; or regular expressions. */
  readonly paths: readonly (string | { readonly regex: string })[];
  readonly conditions?: Conditions;
  readonly comment?: string;
}

/** The facts of a request. Where one that a policy needs is missing or malformed, a deny applies and an allow does not. */
export interface Context {
  /** A date, or milliseconds since 1970. It does not default to now. */
  readonly time?: Date | number;
  readonly ip?: string;
  readonly mfa?: boolean;
}
