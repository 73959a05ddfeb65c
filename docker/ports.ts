import { type AddressInfo, createServer } from 'node:net';
import { HolonError } from '../decorators/errors.js';

/** Resolves to a loopback port that is free now: the wanted one, or any. */
export function freePort(wanted = 0): Promise<number> {
  return new Promise<number>((resolve, reject) => {
    const probe = createServer().on('error', reject);
    probe.listen(wanted, '127.0.0.1', () => {
      const { port } = probe.address() as AddressInfo;
      probe.close(() => resolve(port));
    });
  }).catch((cause: NodeJS.ErrnoException) => {
    const reason = cause.code === 'EADDRINUSE' ? 'it is in use' : cause.message;
    throw new HolonError('NEO4J_START', `Neo4j cannot listen on port ${wanted}: ${reason}`, { cause });
  });
}
