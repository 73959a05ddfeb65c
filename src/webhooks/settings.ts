import { didYouMean } from '../../decorators/names.js';
import type { Class } from '../../decorators/options.js';
import { schemaOf } from '../../decorators/resolve.js';
import type { ModelSchema } from '../../decorators/schema.js';
import { describeValue } from '../../decorators/values.js';
import { UsageError } from '../errors.js';
import type { WebhookAction, WebhookEndpoint, WebhookOptions } from './options.js';

/** A checked endpoint. */
export interface Endpoint {
  readonly name: string;
  readonly url: string;
  readonly keys: readonly Buffer[];
  /** `null` is every model. */
  readonly labels: readonly string[] | null;
  readonly events: readonly WebhookAction[];
  readonly headers: Headers;
}

/** The checked `webhooks` option, with its defaults. */
export interface Settings extends Required<Omit<WebhookOptions, 'endpoints'>> {
  readonly endpoints: readonly Endpoint[];
}

export const ACTIONS: readonly WebhookAction[] = ['create', 'update', 'remove'];
/** The schedule that the Standard Webhooks specification suggests, in seconds. */
const RETRY_DELAYS = [5, 300, 1800, 7200, 18_000, 36_000, 50_400, 72_000, 86_400].map((each) => each * 1000);
const LONGEST_TIMER = 2 ** 31 - 1;

/** Refuses anything but an object with these keys. */
export function checkKeys(what: string, given: unknown, known: readonly string[]): void {
  if (typeof given !== 'object' || given === null || Array.isArray(given)) {
    throw new UsageError(`${what} must be an object with ${known.join(', ')}.`);
  }
  const unknown = Object.keys(given).find((key) => !known.includes(key));
  if (unknown !== undefined)
    throw new UsageError(`"${unknown}" is not an option of ${what}.${didYouMean(unknown, known)}`);
}

export function wholeNumber(what: string, value: number, least: number, most = LONGEST_TIMER): number {
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  throw new UsageError(`${what} must be a whole number from ${least} to ${most}, not ${describeValue(value)}.`);
}

function listOf<T>(what: string, value: readonly T[]): readonly T[] {
  if (Array.isArray(value)) return value;
  throw new UsageError(`${what} must be a list.`);
}

// The URL, the secret and the headers may each hold a credential, so no message quotes them.
function keyOf(what: string, secret: unknown): Buffer {
  const encoded = typeof secret === 'string' && /^(?:whsec_)?([A-Za-z0-9+/]+={0,2})$/.exec(secret)?.[1];
  const key = Buffer.from(encoded || '', 'base64');
  if (key.length >= 24 && key.length <= 64) return key;
  throw new UsageError(`${what} must be whsec_ and 24 to 64 bytes in base64. \`holon webhooks secret\` makes one.`);
}

function urlOf(what: string, given: string): string {
  const url = URL.canParse(given) ? new URL(given) : null;
  if (!url || !/^https?:$/.test(url.protocol)) throw new UsageError(`${what} must be an http:// or https:// URL.`);
  if (url.username || url.password) throw new UsageError(`${what} may hold no credentials. Send them in headers.`);
  return url.href;
}

function headersOf(what: string, given: WebhookEndpoint['headers']): Headers {
  try {
    if (Object.values(given ?? {}).every((value) => typeof value === 'string')) return new Headers(given);
  } catch {}
  throw new UsageError(`${what} must be valid HTTP header names, each with one line of text.`);
}

function labelOf(what: string, given: Class | string, models: readonly ModelSchema[]): string {
  const model = typeof given === 'string' ? models.find(({ label }) => label === given) : schemaOf(given);
  if (model && !(model.kind === 'entity' && model.persistent)) {
    throw new UsageError(`${what}: ${model.name} is not a shared model, so it has no events. Name its owner instead.`);
  }
  // A process that only delivers has no models to check a label against.
  if (model || models.length === 0) return model?.label ?? (given as string);
  const labels = models.map(({ label }) => label);
  throw new UsageError(`${what}: no model has the label "${given}".${didYouMean(given as string, labels)}`);
}

function endpointOf(given: WebhookEndpoint, at: number, models: readonly ModelSchema[]): Endpoint {
  const what = `webhooks.endpoints[${at}]`;
  checkKeys(what, given, ['name', 'url', 'secret', 'models', 'events', 'headers']);
  const { name, secret, events = ACTIONS } = given;
  if (typeof name !== 'string' || !/^[\w.-]{1,100}$/.test(name)) {
    throw new UsageError(`${what}.name must be 1 to 100 letters, digits, dots, hyphens or underscores.`);
  }
  for (const event of listOf(`${what}.events`, events)) {
    if (!ACTIONS.includes(event))
      throw new UsageError(`${what}.events takes ${ACTIONS.join(', ')}, not ${describeValue(event)}.`);
  }
  const secrets = Array.isArray(secret) && secret.length > 0 ? secret : [secret];
  const named = given.models === undefined ? null : listOf(`${what}.models`, given.models);
  return {
    name,
    url: urlOf(`${what}.url`, given.url),
    keys: secrets.map((each) => keyOf(`${what}.secret`, each)),
    labels: named?.map((each) => labelOf(`${what}.models`, each, models)) ?? null,
    events,
    headers: headersOf(`${what}.headers`, given.headers),
  };
}

/** Checks the `webhooks` option. */
export function settingsOf(given: WebhookOptions, models: readonly ModelSchema[]): Settings {
  checkKeys('webhooks', given, ['endpoints', 'dispatch', 'timeout', 'retryDelays', 'concurrency', 'pollInterval']);
  const { dispatch = true, timeout = 15_000, retryDelays = RETRY_DELAYS, concurrency = 8, pollInterval = 1000 } = given;
  const endpoints = listOf('webhooks.endpoints', given.endpoints).map((each, at) => endpointOf(each, at, models));
  const repeated = endpoints.find(({ name }, at) => endpoints.findIndex((other) => other.name === name) !== at);
  if (repeated) throw new UsageError(`Two webhook endpoints have the name "${repeated.name}".`);
  if (typeof dispatch !== 'boolean') throw new UsageError('webhooks.dispatch must be true or false.');
  return {
    endpoints,
    dispatch,
    timeout: wholeNumber('webhooks.timeout', timeout, 1),
    retryDelays: listOf('webhooks.retryDelays', retryDelays).map((each) => wholeNumber('A retry delay', each, 0)),
    concurrency: wholeNumber('webhooks.concurrency', concurrency, 1, 100),
    pollInterval: wholeNumber('webhooks.pollInterval', pollInterval, 1),
  };
}
