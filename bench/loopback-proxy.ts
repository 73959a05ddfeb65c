import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';

/** The sockets of a proxy in front of a server on loopback. A subclass says what passes between them. */
export abstract class LoopbackProxy {
  readonly #sockets = new Set<Socket>();
  readonly #serverPort: number;
  readonly #listener = createServer({ noDelay: true }, (client) => this.#accept(client));

  constructor(serverUri: string) {
    const { hostname, port } = new URL(serverUri);
    if (!['127.0.0.1', 'localhost'].includes(hostname)) throw new Error('A proxy needs a server on loopback.');
    this.#serverPort = Number(port);
  }

  async listen(): Promise<this> {
    await once(this.#listener.listen(0, '127.0.0.1'), 'listening');
    return this;
  }

  uri(scheme = 'bolt'): string {
    return `${scheme}://127.0.0.1:${(this.#listener.address() as AddressInfo).port}`;
  }

  /** Cuts every connection. */
  cut(): void {
    for (const socket of this.#sockets) socket.destroy();
  }

  async stop(): Promise<void> {
    this.cut();
    await new Promise((resolve) => this.#listener.close(resolve));
  }

  /** Gets each client with a socket of its own to the server. It must end that one; the client ends with it. */
  protected abstract relay(client: Socket, server: Socket): void;

  #accept(client: Socket): void {
    const server = connect({ host: '127.0.0.1', port: this.#serverPort, noDelay: true });
    for (const socket of [client, server]) {
      this.#sockets.add(socket);
      socket.on('error', () => {}).on('close', () => this.#sockets.delete(socket));
    }
    server.on('close', () => client.destroy());
    this.relay(client, server);
  }
}
