// A config as the page gets it: in the page itself, or from the server.

import type { ApiSpec } from '../../api-spec/api-spec.js';
import { tryOrUndefined } from '../../base/errors.js';
import { type Config, type Engine, type Model, viewOf } from '../../core/index.js';
import { describeModel, type ModelDescription, modelFrom } from '../../system-api/description.js';
import type { Finding, FindingTarget } from '../../system-api/finding.js';
import type { Host } from '../../system-api/handlers.js';
import { systemOf } from '../../system-api/registry.js';
import { engineFrom, type SavedWorld, toSavedWorld } from '../../system-api/saved-world.js';
import { DEFAULT_SYSTEM } from '../../systems/table.js';

/** Where the server offers the payload. */
export const PAYLOAD_PATH = 'inspector/config';

/** A config, with what the page shows about its source. */
export interface Payload extends Partial<SavedWorld> {
  readonly title: string;
  readonly model: ModelDescription;
  /** As a user.cfg where possible, which is half the size. Absent with a world, or if `userCfg` holds it. */
  readonly config?: string | Config;
  /** The file that the config was read from, without its secrets. */
  readonly userCfg?: string;
  /** For a config that was read from a document: the lines of its findings, by `siteKey`. */
  readonly lines?: Readonly<Record<string, number | undefined>>;
  /** What the command warned of as it read the config, other than `dropped`. */
  readonly warnings?: readonly string[];
  /** Findings about text of the original file that was dropped on reading it. */
  readonly dropped?: readonly Finding[];
  /** For calls: the facts of the host that the config is from, and its endpoints if they are not the built-in ones. */
  readonly host?: Host;
  readonly api?: ApiSpec;
}

/** What a page opens on. With neither field, it asks for a file. */
export interface PageOptions {
  readonly payload?: Payload;
  readonly isLive?: true;
}

/** Builds a payload without second-factor keys. Unless `withPeople`, it also lacks names, emails and comments. */
export function buildPayload(engine: Engine, title: string, withPeople = true): Payload {
  const { users, tokens, groups, ...rest } = engine.toConfig();
  const config = {
    users: users.map(({ keys: _, ...user }) =>
      withPeople ? user : { id: user.id, enabled: user.enabled, expires: user.expires },
    ),
    tokens: tokens.map((token) => (withPeople ? token : { ...token, comment: undefined })),
    groups: groups.map((group) => (withPeople ? group : { ...group, comment: undefined })),
    ...rest,
  };
  const contents = toSavedWorld(viewOf(engine), config) ?? { config: formatAsUserCfg(engine.model, config) || config };
  return { title, model: describeModel(engine.model), ...contents };
}

/** The parts of a spec that are needed to match and decide a call. */
export function briefSpec({ basePath, endpoints }: ApiSpec): ApiSpec {
  const brief = endpoints.map(({ summary: _, parameters = {}, ...endpoint }) => {
    const resting = Object.keys(parameters).filter((name) => parameters[name]?.rest);
    return {
      ...endpoint,
      ...(resting.length > 0 && { parameters: Object.fromEntries(resting.map((name) => [name, { rest: true }])) }),
    };
  });
  return { version: 1, basePath, endpoints: brief };
}

/** Builds the engine that a payload describes. */
export function loadEngine({ model: description, userCfg, config = userCfg, world, additions }: Payload): Engine {
  const model = modelFrom(description);
  return engineFrom({
    model,
    world,
    additions,
    config: typeof config === 'string' ? DEFAULT_SYSTEM.file.parse(config, model).config : config,
  });
}

/** The key of a finding's site in a payload's `lines`. */
export function siteKey({ subject, path, role, group }: FindingTarget): string {
  return JSON.stringify([subject, path, role, group]);
}

/** `config` as a user.cfg, or undefined if that format cannot hold it. */
export function formatAsUserCfg(model: Model, config: Config): string | undefined {
  const wouldLose = config.entries.some(({ subject }) => model.superusers.includes(subject));
  return wouldLose ? undefined : tryOrUndefined(() => systemOf(model).file?.format(config));
}
