import { withoutChangeIndex } from '../../base/errors.js';
import { viewOf } from '../../core/index.js';
import { hashSecret } from '../../store/credentials.js';
import type { LiveStore, WriteOptions } from '../../store/live-store.js';
import type { WriteRequest } from '../../store/write-request.js';
import type { Operation, RawValues } from './operation.js';
import { type Parameters, readValues } from './parameters.js';
import { resolveNames } from './resolve-names.js';
import { type RemoteCaller, Session } from './session.js';

interface WriteResult<Result> {
  readonly result: Result;
  readonly warnings: readonly string[];
}

interface RunWriteOptions extends Pick<WriteOptions, 'requireWanted'> {
  readonly caller?: RemoteCaller;
  /** Throws unless the caller may do this. It runs on the same revision that the operation commits on. */
  readonly authorize?: () => void;
}

/** Runs an operation on the store's latest revision, and commits what it does. */
export async function runWrite<Result>(
  operation: Operation<Parameters, Result>,
  given: RawValues,
  store: LiveStore,
  { caller, authorize, requireWanted }: RunWriteOptions = {},
): Promise<WriteResult<Result>> {
  const [{ engine }, { parameters }] = [store, operation];
  const values = await readValues(parameters, given, viewOf(engine).catalog);
  let run: { session: Session; result: Result; revision: number } | undefined;
  const plan = (): WriteRequest => {
    authorize?.();
    const session = new Session({ engine, caller }, operation.failure);
    run = {
      session,
      result: operation.run(session, resolveNames(engine, parameters, values)),
      revision: store.revision,
    };
    const secrets = [...session.secrets].map(([token, secret]) => [token, hashSecret(secret)] as const);
    return { changes: session.changes, hashes: new Map([...session.passwordHashes, ...secrets]) };
  };
  // The caller never sees the list of changes, so an error must not point into that list.
  const committed = await store
    .write(plan, { actor: caller?.subject, requireWanted })
    .catch((error) => Promise.reject(withoutChangeIndex(error)));
  // Proxmox writes its file even when nothing changes, and lists root@pam differently afterwards.
  if (!('password' in parameters || 'regenerate' in given)) store.replica.pristine = false;
  const { session, result, revision } = run as NonNullable<typeof run>;
  return { result, warnings: [...session.warnings, ...(committed === revision ? session.warningsIfUnchanged : [])] };
}
