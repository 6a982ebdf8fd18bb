/** The public channel between Alice and Bob. Nothing else passes between them, so the leak is counted here. */
import { PARTIES, type PartyName, type PerParty } from '../../core/parties.js';
import { type Bits, filledBits } from './bits.js';

/** What a message is about, and whether it tells of the values of key rounds. */
const TELLS_OF_KEY = {
  frames: false,
  seed: false,
  question: false,
  parities: true,
  hash: true,
  verdict: false,
} as const;

export type Topic = keyof typeof TELLS_OF_KEY;

export interface Message extends Bits {
  from: PartyName;
  topic: Topic;
}

/** One party's end of the channel. */
export interface Port {
  send(topic: Topic, bits: Bits): void;
  /** The other party's next message, which must be on that topic. Its bytes start a buffer of their own. */
  receive(topic: Topic): Promise<Bits>;
}

export class Channel {
  private readonly sent = new Map<Topic, number>();
  private readonly inbox: Record<PartyName, Message[]> = { alice: [], bob: [] };
  private readonly waiting: Partial<Record<PartyName, () => void>> = {};
  private failure?: { error: unknown };
  /** How often Alice has sent parities: each time takes a round trip. */
  exchanges = 0;
  readonly alice = this.port('alice', 'bob');
  readonly bob = this.port('bob', 'alice');

  /** @param eavesdropper is shown every message. */
  constructor(private readonly eavesdropper?: (message: Message) => void) {}

  /** The bits sent so far, by both parties, on one topic. */
  bitsOn(topic: Topic): number {
    return this.sent.get(topic) ?? 0;
  }

  /** Every bit sent so far about the values of key rounds. */
  get disclosed(): number {
    const topics = Object.keys(TELLS_OF_KEY) as Topic[];
    return topics.reduce((sum, topic) => sum + (TELLS_OF_KEY[topic] ? this.bitsOn(topic) : 0), 0);
  }

  /** Lets both parties take a step. If one fails, the other is not left waiting. */
  async both<T>(step: (party: PartyName) => Promise<T>): Promise<PerParty<T>> {
    const attempt = (party: PartyName): Promise<T | undefined> =>
      step(party).catch((error) => {
        this.failure ??= { error };
        for (const wake of Object.values(this.waiting)) wake();
        return undefined;
      });
    const [alice, bob] = await Promise.all(PARTIES.map(attempt));
    if (this.failure) throw this.failure.error;
    return { alice, bob } as PerParty<T>;
  }

  private port(from: PartyName, to: PartyName): Port {
    return {
      send: (topic, { bytes, length }) => {
        // Only the counted bits travel, so that nothing can ride along uncounted.
        const message = { from, topic, ...filledBits(length, (copy) => copy.set(bytes.subarray(0, copy.length))) };
        this.sent.set(topic, this.bitsOn(topic) + length);
        if (topic === 'parities') this.exchanges++;
        this.eavesdropper?.(message);
        this.inbox[to].push(message);
        this.waiting[to]?.();
      },
      receive: async (topic) => {
        if (!(this.inbox[from].length || this.failure))
          await new Promise<void>((resolve) => (this.waiting[from] = resolve));
        if (this.failure) throw this.failure.error;
        const message = this.inbox[from].shift() as Message;
        if (message.topic !== topic) throw new Error(`${from} expected a message on ${topic}, not ${message.topic}`);
        return message;
      },
    };
  }
}
