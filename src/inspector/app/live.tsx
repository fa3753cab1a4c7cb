// The page as the server offers it: signing in, and following the store.

import type { JSX, TargetedSubmitEvent } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { engineOf, PAYLOAD_PATH, type Payload } from '../payload.js';
import { Problem } from './problem.js';
import { World } from './world.js';

const POLL_INTERVAL = 2000;

interface Live {
  readonly world?: World;
  /** Why there is no world, or why it may be out of date. */
  readonly problem?: string;
  readonly needsSignIn?: boolean;
  /** Goes on with a token's header, or without one by the cookie. */
  readonly restart: (authorization?: string) => void;
}

/** A token's secret is kept only in memory. */
export function useLive(): Live {
  const [session, setSession] = useState<{ authorization?: string }>({});
  const [state, setState] = useState<Omit<Live, 'restart'>>({});

  useEffect(() => {
    let [isOver, tag, timer] = [false, '', 0];
    async function poll(): Promise<void> {
      const { authorization } = session;
      const headers = { 'if-none-match': tag, ...(authorization && { authorization }) };
      const reply = await fetch(PAYLOAD_PATH, { headers, cache: 'no-store' }).catch(() => undefined);
      const body = await reply?.json().catch(() => undefined);
      const world = reply?.ok && body ? new World(engineOf(body as Payload), body as Payload) : undefined;
      if (isOver) return;
      if (reply?.status === 401 || reply?.status === 403) {
        const isNews = reply.status === 403 || tag !== '' || authorization !== undefined;
        return setState({ needsSignIn: true, problem: isNews ? body?.message : undefined });
      }
      if (world) tag = reply?.headers.get('etag') ?? '';
      const problem =
        world || reply?.status === 304
          ? undefined
          : `This may be out of date: ${body?.message ?? 'the server does not answer'}.`;
      setState((last) => (world || last.problem !== problem ? { world: world ?? last.world, problem } : last));
      timer = window.setTimeout(poll, POLL_INTERVAL);
    }
    poll();
    return () => {
      isOver = true;
      clearTimeout(timer);
    };
  }, [session]);

  return { ...state, restart: (authorization) => setSession({ authorization }) };
}

export function setTicket(ticket: string | undefined): void {
  const attributes = ['Path=/', 'SameSite=Strict', location.protocol === 'https:' && 'Secure', !ticket && 'Max-Age=0'];
  // biome-ignore lint/suspicious/noDocumentCookie: the Cookie Store API needs HTTPS
  document.cookie = [`PVEAuthCookie=${ticket ?? ''}`, ...attributes].filter(Boolean).join('; ');
}

export function SignIn({ live }: { live: Live }): JSX.Element {
  const [problem, setProblem] = useState<string>();
  async function submit(event: TargetedSubmitEvent<HTMLFormElement>): Promise<void> {
    event.preventDefault();
    const { username = '', password = '' } = Object.fromEntries(new FormData(event.currentTarget)) as Record<
      string,
      string
    >;
    setProblem(undefined);
    // A header takes bytes.
    if (username.includes('!'))
      return live.restart(String.fromCharCode(...new TextEncoder().encode(`Bearer ${username}=${password}`)));
    const request = { method: 'POST', body: new URLSearchParams({ username, password }) };
    const reply = await fetch('api2/json/access/ticket', request)
      .then((each) => each.json())
      .catch(() => undefined);
    if (!reply?.data) return setProblem(reply?.message ?? 'The server does not answer.');
    setTicket(reply.data.ticket);
    live.restart();
  }
  return (
    <form class="opener" onSubmit={submit}>
      <h2>Sign in</h2>
      <p>The inspector is for those who may audit all permissions.</p>
      <label>
        User or token
        <input name="username" required autocomplete="username" placeholder="root@pam" />
      </label>
      <label>
        Password or secret
        <input name="password" type="password" required autocomplete="current-password" />
      </label>
      <Problem message={problem ?? live.problem} />
      <button type="submit" class="primary">
        Sign in
      </button>
    </form>
  );
}
