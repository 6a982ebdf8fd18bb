import type { ServerResponse } from 'node:http';
import { finished } from 'node:stream/promises';

/** Milliseconds between views, and that the last may take to leave. */
const [REFRESH, FAREWELL] = [200, 2000];

/** Sends a view to each open page, as server-sent events. A page that asked for its views could miss the last one. */
export class Broadcast {
  private readonly pages = new Set<ServerResponse>();
  private readonly timer = setInterval(() => this.send([...this.pages]), REFRESH).unref();

  constructor(private readonly view: () => unknown) {}

  add(page: ServerResponse): void {
    this.pages.add(page.on('close', () => this.pages.delete(page)));
    this.send([page]);
  }

  async close(): Promise<void> {
    clearInterval(this.timer);
    const [last, signal] = [this.event(), AbortSignal.timeout(FAREWELL)];
    await Promise.allSettled([...this.pages].map((page) => finished(page.end(last), { signal })));
  }

  private event(): string {
    return `data: ${JSON.stringify(this.view())}\n\n`;
  }

  /** A page that is slow to read skips views. */
  private send(pages: ServerResponse[]): void {
    const ready = pages.filter((page) => !page.writableNeedDrain);
    const event = ready.length > 0 ? this.event() : '';
    for (const page of ready) page.write(event);
  }
}
