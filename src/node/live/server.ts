import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { messageOf, usageError } from '../../core/errors.js';
import type { Board } from './board.js';
import { Broadcast } from './broadcast.js';
import { livePage } from './page.js';

const ADDRESS = '127.0.0.1';
/** Tried unless a port is given. If it is taken, any free one serves. */
const USUAL_PORT = 8750;

export interface LiveServer {
  url: string;
  /** Sends the open pages the last view first. */
  close(): Promise<void>;
}

interface Reply {
  status: number;
  type?: string;
  body?: string;
  headers?: Record<string, string>;
  /** Set where the views follow, for as long as the page listens. */
  isStream?: boolean;
}

/**
 * Another site can make a browser send requests here, directly or by pointing its own name at this address. Those name
 * it in Origin or in Host. The port may be any, since a tunnel changes it.
 */
function isOwn({ headers: { host = '', origin, ...headers }, url }: IncomingMessage): boolean {
  const isLinked = url === '/' && headers['sec-fetch-mode'] === 'navigate';
  const isSameSite = isLinked || [undefined, 'none', 'same-origin'].includes(headers['sec-fetch-site'] as string);
  return (
    /^(127\.0\.0\.1|localhost)(:\d+)?$/i.test(host) &&
    (origin === undefined || origin === `http://${host}`) &&
    isSameSite
  );
}

/** Serves the board's page and its figures, all from memory. `onRestart` hears the page's button. */
export async function serveBoard(board: Board, onRestart: () => void, port?: number): Promise<LiveServer> {
  const { html, policy } = livePage();
  const views = new Broadcast(() => board.view());
  const json = (body: string, status = 200): Reply => ({ status, type: 'application/json', body });
  const routes = new Map<string, [method: string, reply: () => Reply]>([
    [
      '/',
      ['GET', () => ({ status: 200, type: 'text/html', body: html, headers: { 'content-security-policy': policy } })],
    ],
    ['/live.json', ['GET', () => json(JSON.stringify(board.view()))]],
    ['/views', ['GET', () => ({ status: 200, type: 'text/event-stream', isStream: true })]],
    [
      '/result.json',
      ['GET', () => (board.result ? json(board.result) : json('{ "error": "There is no result yet." }\n', 503))],
    ],
    [
      '/reset',
      [
        'POST',
        () => {
          onRestart();
          return { status: 204 };
        },
      ],
    ],
  ]);
  const answer = (request: IncomingMessage): Reply => {
    if (!isOwn(request)) return { status: 403, body: `Only timebin's own page, at ${ADDRESS}, may ask.\n` };
    const [method, reply] = routes.get(request.url?.split('?')[0] ?? '') ?? [];
    if (!method || !reply) return { status: 404, body: 'There is only the page at /, and /result.json.\n' };
    return request.method?.replace('HEAD', 'GET') === method
      ? reply()
      : { status: 405, body: `Use ${method}.\n`, headers: { allow: method } };
  };
  const server = createServer((request, response) => {
    const { status, type = 'text/plain', body, headers, isStream } = answer(request.resume());
    response.writeHead(status, {
      'content-type': `${type}; charset=utf-8`,
      'cache-control': 'no-store',
      'x-content-type-options': 'nosniff',
      'cross-origin-resource-policy': 'same-origin',
      ...headers,
    });
    if (isStream && request.method === 'GET') views.add(response);
    else response.end(body);
  });

  const listen = (wanted: number): Promise<unknown> => once(server.listen(wanted, ADDRESS), 'listening');
  try {
    await (port === undefined ? listen(USUAL_PORT).catch(() => listen(0)) : listen(port));
  } catch (error) {
    const isTaken = (error as NodeJS.ErrnoException).code === 'EADDRINUSE';
    throw usageError(
      `port ${port ?? USUAL_PORT}`,
      isTaken ? 'it is in use' : `it cannot be opened (${messageOf(error)})`,
      'Choose another with --port, or 0 for any',
    );
  }
  return {
    url: `http://${ADDRESS}:${(server.address() as AddressInfo).port}/`,
    async close() {
      await views.close();
      server.close().closeAllConnections();
      await once(server, 'close');
    },
  };
}
