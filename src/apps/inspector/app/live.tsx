// The page as the server offers it: signing in, and following the store.

import type { JSX, TargetedSubmitEvent } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import type { OpenConfig } from './open-config.js';
import { fetchConfig, NO_ANSWER } from './poll.js';
import { Problem } from './problem.js';

/** In milliseconds. */
const POLL_INTERVAL = 2000;
const MAX_STALENESS = 5000;
const MAX_CLOCK_SKEW = 60_000;
const SIGN_IN_TIMEOUT = 10_000;

/** Tells the server's other tabs of a sign-out, which they would not notice while the server is down. */
const SIGN_OUTS = 'permtree-sign-out';

interface Status {
  readonly config?: OpenConfig;
  /** Why there is no config, or why it may be out of date. */
  readonly problem?: string;
  readonly needsSignIn?: boolean;
}

interface Live extends Status {
  /** Starts polling again, with a token's header, or else with the ticket's cookie. */
  readonly restart: (authorization?: string) => void;
  /** Forgets the config and the credential, without a request. */
  readonly signOut: () => void;
}

/** Polls the server for its config. A token's secret is kept only in memory. */
export function useLive(): Live {
  const [session, setSession] = useState<{ authorization?: string } | undefined>({});
  const [status, setStatus] = useState<Status>({});
  const [channel] = useState(() => new BroadcastChannel(SIGN_OUTS));
  const end = (problem?: string): void => {
    setSession(undefined);
    setStatus({ needsSignIn: true, problem });
  };
  const forget = (): void => {
    // The selection names users and paths.
    history.replaceState(null, '', location.pathname + location.search);
    end();
  };
  channel.onmessage = forget;

  // A layout effect is cleaned up with the render, so no late reply can bring the config back after a sign-out.
  useLayoutEffect(() => {
    if (!session) return;
    let [isOver, tag, timer, answeredAt] = [false, '', 0, Date.now()];
    let config: OpenConfig | undefined;
    const show = (problem: string | undefined): void =>
      setStatus((last) =>
        last.config === config && last.problem === problem
          ? last
          : { config, problem, needsSignIn: !config && last.needsSignIn },
      );
    const warn = (cause: string): void =>
      show(`${config ? 'This may be out of date' : 'There is no config to show'}: ${cause}.`);
    const poll = async (): Promise<void> => {
      const reply = await fetchConfig(tag, session.authorization);
      if (isOver) return;
      answeredAt = Date.now();
      if (reply.kind === 'refused') {
        const isNews = reply.status === 403 || tag !== '' || session.authorization !== undefined;
        return end(isNews ? reply.message : undefined);
      }
      if (reply.kind === 'failed') warn(reply.message);
      else {
        [tag, config] = [reply.tag, reply.config ?? config];
        const isSkewed = Math.abs(reply.clockSkew) > MAX_CLOCK_SKEW;
        show(
          isSkewed
            ? "This computer's clock differs from the server's, so answers that depend on the time may be wrong."
            : undefined,
        );
      }
      timer = window.setTimeout(poll, POLL_INTERVAL);
    };
    poll();
    // The watchdog compares clock times, so that it also notices when a laptop has slept.
    const watchdog = setInterval(() => Math.abs(Date.now() - answeredAt) > MAX_STALENESS && warn(NO_ANSWER), 500);
    return () => {
      isOver = true;
      clearTimeout(timer);
      clearInterval(watchdog);
    };
  }, [session]);

  return {
    ...status,
    restart: (authorization) => setSession({ authorization }),
    signOut() {
      setTicket(undefined);
      channel.postMessage(undefined);
      forget();
    },
  };
}

function setTicket(ticket: string | undefined): void {
  const attributes = ['Path=/', 'SameSite=Strict', location.protocol === 'https:' && 'Secure', !ticket && 'Max-Age=0'];
  // biome-ignore lint/suspicious/noDocumentCookie: the Cookie Store API needs HTTPS
  document.cookie = [`PVEAuthCookie=${ticket ?? ''}`, ...attributes].filter(Boolean).join('; ');
}

/** The form for a password or a token's secret. */
export function SignIn({ live }: { live: Live }): JSX.Element {
  const [problem, setProblem] = useState<string>();
  async function submit(event: TargetedSubmitEvent<HTMLFormElement>): Promise<void> {
    event.preventDefault();
    const fields = Object.fromEntries(new FormData(event.currentTarget));
    const { username = '', password = '' } = fields as Record<string, string>;
    setProblem(undefined);
    // A header takes bytes.
    if (username.includes('!'))
      return live.restart(String.fromCharCode(...new TextEncoder().encode(`Bearer ${username}=${password}`)));
    const request = { method: 'POST', body: new URLSearchParams({ username, password }) };
    const reply = await fetch('api2/json/access/ticket', { ...request, signal: AbortSignal.timeout(SIGN_IN_TIMEOUT) })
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
