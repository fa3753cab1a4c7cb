// These two have names of their own, so that `permtree/scope` need not carry the rest.
export const MOST_CHARACTERS = 1024;
export const MOST_SEGMENTS = 32;

/** Every limit that permtree enforces. Past one comes a refusal or an error, never a shortened answer. */
export const LIMITS = {
  /** Characters in a path. */
  pathLength: MOST_CHARACTERS,
  /** Segments in a path. */
  pathSegments: MOST_SEGMENTS,
  /** Privileges in a model. */
  privileges: 1024,
  /** Characters in the name of a user, token, group, role, pool or privilege. */
  nameLength: 256,
  /** Levels of nesting in a permission expression. */
  expressionDepth: 16,
  /** Boundaries and answers that authorizing one delegated commit may take. */
  delegationSteps: 2_000_000,
  /** Words on a command line. */
  commandWords: 10_000,
  /** Characters in a password. */
  password: { least: 8, most: 64 },
  /** Bytes in the body of a request. */
  bodyBytes: 1024 * 1024,
  /** Evaluations in a batch, and results on a page. */
  batch: 10_000,
  /** Levels of nesting in JSON, YAML or XML: far more than any format needs, and few enough to recurse on. */
  fileDepth: 100,
  /** Bytes in a file that we read. */
  inputBytes: 256 * 1024 * 1024,
  /** Entries in a user.cfg. A line gives each of its roles to each of its subjects, so a small file can hold many. */
  fileEntries: 5_000_000,
  /** Warnings about a user.cfg. */
  fileWarnings: 1_000_000,
} as const;
