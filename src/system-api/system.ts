// What a system is. Each has a folder that implements this. No code outside that folder asks which system it has.

import type { ApiSpec } from '../api-spec/api-spec.js';
import type { Work } from '../base/work.js';
import type {
  Cell,
  Change,
  Config,
  Context,
  Engine,
  EngineView,
  Explanation,
  Grant,
  Model,
  Token,
  Who,
} from '../core/index.js';
import type { FindingTarget, Idleness, Proposal, Report } from './finding.js';
import type { Handlers, Host } from './handlers.js';
import type { Importer } from './importer.js';
import type { Installation } from './installation.js';
import type { Names } from './names.js';
import type { VerbRequest } from './requests.js';

/** Each optional member defaults to what a custom model does. */
export interface System {
  /** As `--model` takes it. */
  readonly name: string;
  /** As its makers write it. */
  readonly title: string;
  /** One for each release, the newest first. */
  readonly models: readonly [Model, ...Model[]];
  /**
   * The privilege that a caller needs to ask the server about others. `people` is what more it takes to see their
   * names.
   */
  readonly audit?: Need & { readonly people?: readonly Need[] };

  /** Reads its exports. It loads on demand, since the parsers are large. */
  importer?(): Promise<{ importer: Importer }>;
  /** Translates a world, which is plain JSON in the system's own terms. `{}` is an empty one. Throws if it is unsound. */
  opening?(world: object): Work<Installation>;
  /** For a system whose config is one file, and needs no translation. */
  readonly file?: ConfigFile;

  /** The names that a config shows by itself, when it comes without its world. */
  namesIn?(engine: Engine): Partial<Names>;
  /** For such a config: whether only the world could make the addition `request` safely. */
  needsWorld?(view: EngineView, request: VerbRequest): boolean;
  /** Whether a user, `@group` or path that both configs have stands for the same one in each. By default it does. */
  isSame?(before: EngineView, after: EngineView, name: string): boolean;
  /** The id in `after` of a user of `before` who has been renamed, or made again under the same name. */
  findNewId?(before: EngineView, after: EngineView, user: string): string | undefined;
  /** Whether a policy of a config without its world comes from the translation, and so is no operator's addition. */
  isDerivedPolicy?(id: string): boolean;
  /** Likewise for a token of which the store has no secret. One that could be either counts as derived, so that an export which has revoked it ends it. */
  isDerivedToken?(token: Token): boolean;
  /** Fits the additions of `before` to `after`, which comes from a newer export. Throws if a deny would bind less. */
  adaptAdditions?(before: EngineView, after: EngineView, additions: readonly Change[]): readonly Change[];
  /** Whether every grant also holds below its path. */
  readonly alwaysInherits?: true;

  /** What its API's handlers check beyond what they declare. */
  readonly handlers?: Handlers;
  /** Why an allow on the normal `path` cannot be relied on, because `host` does not show all of its config. */
  doubtAboutAllow?(view: EngineView, subject: string, path: string, host?: Host): string | undefined;

  /** The program that makes these changes, if it is not `permtree`. */
  programFor?(changes: readonly Proposal[]): string | undefined;
  /** Causes of a denial that the entries on the way do not show. */
  hints?(view: EngineView, denial: Explanation, context: Context | undefined): string[];
  lint?(view: EngineView, context: Context | undefined): Iterable<Report>;
  /** Why an entry gives nothing, beyond the causes that hold in any model. */
  whyNoEffect?(view: EngineView, cell: Cell, grant: Grant): Idleness | undefined;
  /** Why a delegate may not make some changes, if the system has rules of its own for that. */
  delegationProblem?(attempt: Attempt, packagedSpec: (name: string) => ApiSpec): string | undefined;
}

/** A system that can be the default one: it has a config file, and knows its API's handlers. */
export type DefaultSystem = System & Required<Pick<System, 'file' | 'handlers'>>;

interface Need {
  readonly path: string;
  readonly privilege: string;
}

/** Changes that someone wants to make on their own authority. */
export interface Attempt {
  readonly engine: Engine;
  readonly who: Who;
  readonly changes: readonly Change[];
  readonly context: Context | undefined;
}

type Text = string | Uint8Array;

/** Reads and writes the one file that holds a system's config. */
export interface ConfigFile {
  parse(text: Text, model: Model): { config: Config; warnings: readonly { line: number; message: string }[] };
  /** Throws if the file cannot hold `config`. */
  format(config: Config): string;
  /** The secrets of tokens, which are in a file of their own. */
  parseSecrets(text: Text): Map<string, string>;
  /** Notes on what `text` gives to the subject or its roles, and the system drops when it reads the file. */
  hints(view: EngineView, subject: string, roles: readonly string[], text: Text): string[];
  /** The text without its secrets, line for line, and a function that removes them from a finding's message. */
  redact(
    text: string,
    model: Model,
  ): { text: string; redactMessage(finding: Pick<Report, 'code' | 'line' | 'message'>): string };
  /** The findings that only the text shows, and the line of any other. */
  lint(view: EngineView, text: Text): { dropped: Report[]; lineOf(site: FindingTarget): number | undefined };
}
