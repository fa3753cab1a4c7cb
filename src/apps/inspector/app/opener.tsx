import type { JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { lintDropped } from '../../../analysis/lint/lint.js';
import { decodeFile } from '../../../base/decode.js';
import { PermtreeError } from '../../../base/errors.js';
import { Engine } from '../../../core/index.js';
import { DEFAULT_SYSTEM, RELEASES } from '../../../systems/table.js';
import { OpenConfig } from './open-config.js';
import { attempt, Problem } from './problem.js';

/** examples/user.cfg, which the build puts here. */
declare const EXAMPLE: string;

/** Opens a user.cfg that is dropped, chosen or pasted. */
export function Opener({ onOpen }: { onOpen: (config: OpenConfig) => void }): JSX.Element {
  const [problem, setProblem] = useState<string>();
  const release = useRef<HTMLSelectElement>(null);
  const pasted = useRef<HTMLTextAreaElement>(null);

  function open(title: string, input: string | Uint8Array): void {
    const model = RELEASES[release.current?.value === '8' ? 8 : 9];
    const { value: config, problem: cause } = attempt(() => {
      const userCfg = decodeFile(input);
      if (userCfg.trim() === '') throw new PermtreeError('invalid-file', 'it is empty');
      const engine = new Engine<string>(model, DEFAULT_SYSTEM.file.parse(userCfg, model).config);
      return new OpenConfig(engine, { title, userCfg, dropped: lintDropped(engine, userCfg) });
    });
    setProblem(cause && `${title}: ${cause}`);
    if (config) onOpen(config);
  }

  async function openFile(file: File | undefined): Promise<void> {
    await file?.arrayBuffer().then(
      (bytes) => open(file.name, new Uint8Array(bytes)),
      () => setProblem(`${file.name} cannot be read`),
    );
  }

  // A plain effect would run a frame late, and until then the browser would open a dropped file itself.
  useLayoutEffect(() => {
    const listening = new AbortController();
    const drop = (event: DragEvent): void => {
      if (!event.dataTransfer?.types.includes('Files')) return;
      event.preventDefault();
      if (event.type === 'drop') openFile(event.dataTransfer.files[0]);
    };
    for (const type of ['dragover', 'drop'] as const) addEventListener(type, drop, { signal: listening.signal });
    return () => listening.abort();
  }, []);

  return (
    <section class="opener">
      <h2>Open a user.cfg</h2>
      <p>
        Drop <code>/etc/pve/user.cfg</code> anywhere on this page, or paste it. It stays in your browser: this page can
        make no request.
      </p>
      <div class="bar">
        <label>
          Release
          <select ref={release}>
            <option value="9">Proxmox VE 9</option>
            <option value="8">Proxmox VE 8</option>
          </select>
        </label>
        <label>
          File
          <input type="file" onChange={(event) => openFile(event.currentTarget.files?.[0])} />
        </label>
      </div>
      <label>
        Pasted text
        <textarea ref={pasted} rows={10} spellcheck={false} placeholder="user:joe@pve:1:0::::::" />
      </label>
      <Problem message={problem} />
      <div class="bar">
        <button type="button" class="primary" onClick={() => open('The pasted text', pasted.current?.value ?? '')}>
          Open the pasted text
        </button>
        <button type="button" onClick={() => open('The example', EXAMPLE)}>
          Open the example
        </button>
      </div>
    </section>
  );
}
