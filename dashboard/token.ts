import { distinctUntilChanged, exhaustMap, filter, type Observable, take, takeWhile } from 'rxjs';
import type { Link } from 'mbmp-radar/client';
import { element, setText } from './dom.js';

const KEY = `token for ${location.pathname}`;

/** The token from the address, or from earlier in this tab. It leaves the address, and so the history. */
export function takeToken(): string | undefined {
  const address = new URL(location.href);
  const given = /^#token=(.+)/.exec(address.hash)?.[1] ?? /[?&]token=([^&]+)/.exec(address.search)?.[1];
  if (given !== undefined) {
    sessionStorage.setItem(KEY, new URLSearchParams(`is=${given.replaceAll('+', '%2B')}`).get('is') ?? '');
    address.hash = '';
    address.searchParams.delete('token');
    history.replaceState(null, '', address);
  }
  return sessionStorage.getItem(KEY) ?? undefined;
}

/** A browser does not say why a WebSocket was refused, so a guarded page is asked with the same token. */
export function askForToken(link$: Observable<Link>, token: string | undefined): void {
  const isRefused = (): Promise<boolean> =>
    fetch(`metrics?token=${encodeURIComponent(token ?? '')}`, { method: 'HEAD' }).then(
      ({ status }) => status === 401,
      () => false,
    );
  link$
    .pipe(
      // Once the token has been taken, a link that goes down is a server that went away.
      takeWhile(({ state }) => state !== 'open'),
      distinctUntilChanged((one, other) => one.state === other.state),
      filter(({ state }) => state === 'down'),
      exhaustMap(isRefused),
      filter(Boolean),
      take(1),
    )
    .subscribe(() => {
      setText('token-note', token === undefined ? 'This radar needs its token.' : 'That token was refused.');
      element('token-form').hidden = false;
      element('token').focus();
    });
  element('token-form').addEventListener('submit', (event) => {
    event.preventDefault();
    sessionStorage.setItem(KEY, element<HTMLInputElement>('token').value.trim());
    location.reload();
  });
}
