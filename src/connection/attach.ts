import type { Connection } from './connection.js';
import type { ConnectOptions } from './options.js';

/** Attaches the extensions that this connection's models and options call for. */
export async function attachExtensions(_connection: Connection, _options: ConnectOptions): Promise<void> {}
