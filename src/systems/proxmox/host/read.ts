import { PermtreeError, within } from '../../../base/errors.js';
import { quote } from '../../../base/quote.js';
import type { Config, Model } from '../../../core/index.js';
import type { Host } from '../../../system-api/handlers.js';
import type { ExportFile } from '../../../system-api/importer.js';
import { parseUserCfg } from '../user-cfg/parse.js';
import { parseHostFiles } from './files.js';

/** What {@link readHost} returns. */
interface ReadHost {
  readonly config: Config;
  readonly host: Host;
  /** What was dropped or counts as unknown, each naming its file. */
  readonly warnings: readonly string[];
}

/**
 * Reads the files of a host, named relative to `/etc/pve`, and skips those that say nothing about permissions.
 * `host` has no password, key or description. `model` is `proxmox` or `proxmox8`.
 */
export function readHost(files: readonly ExportFile[], options: { readonly model?: Model } = {}): ReadHost {
  if (!Array.isArray(files) || !files.every(isFile)) {
    throw new PermtreeError('invalid-argument', `expected a list of { name, contents }, not ${quote(files)}`);
  }
  const relative = files.map(({ name, contents }) => ({ name: relativeName(name), contents }));
  const [userCfg, second] = relative.filter(({ name }) => name === 'user.cfg');
  if (second) throw new PermtreeError('invalid-argument', 'user.cfg is among the files twice');
  const parsed = within('user.cfg', () => parseUserCfg(userCfg?.contents ?? '', options));
  const warnings = parsed.warnings.map(({ line, message }) => `user.cfg:${line}: ${message}`);
  if (!userCfg) warnings.push('there is no user.cfg among the files, so the config has only root@pam');
  return { config: parsed.config, host: parseHostFiles(relative, (warning) => warnings.push(warning)), warnings };
}

function isFile(file: Partial<ExportFile> | undefined): boolean {
  return typeof file?.name === 'string' && (typeof file.contents === 'string' || ArrayBuffer.isView(file.contents));
}

function relativeName(name: string): string {
  return name.replaceAll('\\', '/').replace(/^(?:\.?\/)?(?:etc\/pve\/)?/, '');
}
