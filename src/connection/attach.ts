import { attachAccessRules } from '../access/extension.js';
import type { Connection } from './connection.js';
import type { ConnectOptions } from './options.js';

/** Attaches the extensions that this connection's models and options call for. */
export async function attachExtensions(connection: Connection, _options: ConnectOptions): Promise<void> {
  attachAccessRules(connection);
}
