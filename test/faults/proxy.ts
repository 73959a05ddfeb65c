import type { Socket } from 'node:net';
import { LoopbackProxy } from '../../bench/loopback-proxy.js';

/**
 * What befalls the bytes that commit a write: an auto-commit write statement, or COMMIT.
 * - `before`: the connection is cut, and they never arrive.
 * - `during`: they are passed on, and the connection is cut at once.
 * - `after`: the connection is cut in place of the answer.
 * - `late`: the client is cut off, and they arrive when `deliver` is called.
 * - `stall`: they and all that follows are swallowed, and nothing is cut.
 * - `mute`: they arrive, every answer is swallowed, and nothing is cut.
 * - `midway`: the connection is cut in place of the answer to a write statement inside a transaction.
 */
export type Fault = 'before' | 'during' | 'after' | 'late' | 'stall' | 'mute' | 'midway';

// Bolt messages, as they begin: a chunk's length, then the size and tag of a structure.
const COMMIT = Buffer.from([0, 2, 0xb0, 0x12]);
const RESET = Buffer.from([0, 2, 0xb0, 0x0f]);
const ROLLBACK = Buffer.from([0, 2, 0xb0, 0x13]);
const BEGIN = Buffer.from([0xb1, 0x11]);
const PULL = Buffer.from([0xb1, 0x3f]);
const FAILURE = Buffer.from([0xb1, 0x7f]);

/** A TCP proxy on loopback that knows just enough Bolt to fail at a chosen moment. */
export class FaultProxy extends LoopbackProxy {
  /** How many faults it has caused. */
  faults = 0;
  /** Asked at each write. */
  choose: () => Fault | null = () => this.#armed.shift() ?? null;
  /** Runs after the server has answered and before the client is cut off. */
  meanwhile: () => unknown = () => {};
  /** `refusing` cuts new connections at once; `silent` swallows everything on every connection. */
  state: 'open' | 'refusing' | 'silent' = 'open';
  /** Cuts the first connection whose answers pass this many bytes, after passing on that many. */
  cutAnswerAt = Number.POSITIVE_INFINITY;
  readonly clients = new Set<Socket>();
  readonly #armed: Fault[] = [];
  readonly #held: (() => Promise<void>)[] = [];

  static start(serverUri: string): Promise<FaultProxy> {
    return new FaultProxy(serverUri).listen();
  }

  /** Sets the faults of the next writes. */
  arm(...faults: Fault[]): void {
    this.#armed.splice(0, Number.POSITIVE_INFINITY, ...faults);
  }

  /** Lets the `late` writes arrive, and resolves once the server has answered them. */
  async deliver(): Promise<void> {
    for (const deliver of this.#held.splice(0)) await deliver();
  }

  protected relay(client: Socket, server: Socket): void {
    if (this.state === 'refusing') return void server.destroy();
    let fault: Fault | null = null;
    let inTransaction = false;
    let unfinished = Buffer.alloc(0);
    let onAnswer = async (): Promise<void> => {
      await this.meanwhile();
      client.destroy();
    };
    this.clients.add(client);
    client.on('close', () => {
      this.clients.delete(client);
      if (fault !== 'late') server.end();
    });
    server.on('data', (bytes) => {
      if (this.state === 'silent' || fault === 'mute' || fault === 'stall') return;
      if (bytes.length > this.cutAnswerAt) {
        client.end(bytes.subarray(0, this.cutAnswerAt));
        this.cutAnswerAt = Number.POSITIVE_INFINITY;
        this.faults++;
        fault = 'mute';
        return;
      }
      this.cutAnswerAt -= bytes.length;
      if (!fault) client.write(bytes);
      else if (fault === 'midway' || bytes.includes('bookmark') || bytes.includes(FAILURE)) void onAnswer();
    });
    client.on('data', (part) => {
      if (this.state === 'silent' || fault) return;
      const bytes = Buffer.concat([unfinished, part]);
      const writes = ['$rows.', '$id0', '/* write */'].some((mark) => bytes.includes(mark));
      // A long statement comes in parts, and is whole once the request for its rows has come.
      unfinished = writes && !bytes.subarray(-32).includes(PULL) ? bytes : Buffer.alloc(0);
      if (unfinished.length > 0) return;
      if (bytes.subarray(2, 4).equals(BEGIN)) inTransaction = true;
      const commits = inTransaction ? bytes.includes(COMMIT) : writes;
      if ([COMMIT, RESET, ROLLBACK].some((message) => bytes.includes(message))) inTransaction = false;
      if (commits) fault = this.choose();
      else if (writes && this.#armed[0] === 'midway') fault = this.#armed.shift()!;
      if (fault) this.faults++;
      if (fault !== 'before' && fault !== 'late' && fault !== 'stall') server.write(bytes);
      if (fault === 'before' || fault === 'during' || fault === 'late') client.destroy();
      if (fault !== 'late') return;
      this.#held.push(async () => {
        await new Promise<void>((resolve) => {
          onAnswer = async () => resolve();
          server.write(bytes);
        });
        server.end();
      });
    });
  }
}
