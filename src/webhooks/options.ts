import type { Class } from '../../decorators/options.js';

/** What happened to an aggregate. */
export type WebhookAction = 'create' | 'update' | 'remove';

/** One receiver of events. */
export interface WebhookEndpoint {
  /** Stored with its events, so it must stay the same when the URL changes. */
  readonly name: string;
  readonly url: string;
  /** `whsec_` and 24 to 64 random bytes in base64. Give several while you change it, and each signs. */
  readonly secret: string | readonly string[];
  /** Shared models or their labels; subclasses are included. The default is all. */
  readonly models?: readonly (Class | string)[];
  /** The default is all three. */
  readonly events?: readonly WebhookAction[];
  /** Sent with each request. */
  readonly headers?: Readonly<Record<string, string>>;
}

/** The `webhooks` option of `connect`. Times are in milliseconds. */
export interface WebhookOptions {
  readonly endpoints: readonly WebhookEndpoint[];
  /** `false` only stores events, for `holon webhooks` or another process to deliver. */
  readonly dispatch?: boolean;
  /** For one request. The default is 15,000. */
  readonly timeout?: number;
  /** The wait after each failed attempt; then the event is a dead letter. The default is nine waits, over three days. */
  readonly retryDelays?: readonly number[];
  /** How many requests one dispatcher sends to one endpoint at once. The default is 8. */
  readonly concurrency?: number;
  /** How often it looks for retries, and for the events of other processes. The default is 1,000. */
  readonly pollInterval?: number;
}

/** The body of a delivery. */
export interface WebhookEvent {
  /** The model's label and what happened, as in `User.updated`. */
  readonly type: `${string}.${'created' | 'updated' | 'removed'}`;
  /** When it was written, as ISO text. */
  readonly timestamp: string;
  readonly data: {
    readonly model: string;
    readonly id: number | string;
    /** It rises with each event of one aggregate. */
    readonly version: number;
    /** The key that it had, if the write changed its key. */
    readonly renamedFrom?: number | string;
    /** On the last event under a key that was changed: the new key. That event has no `object`. */
    readonly renamedTo?: number | string;
    /** The aggregate after the write, or before its removal. It is missing from an event that would be too large. */
    readonly object?: Record<string, unknown>;
    /** On an update: what happened to the root and to the objects that it owns. */
    readonly changes?: readonly {
      readonly model: string;
      readonly id: number | string;
      readonly renamedFrom?: number | string;
      readonly action: WebhookAction;
      readonly fields: readonly string[];
    }[];
  };
}

/** An event that was given up. */
export interface DeadLetter {
  /** Its `webhook-id`. */
  readonly id: string;
  readonly endpoint: string;
  readonly event: WebhookEvent;
  readonly attempts: number;
  /** Why the last attempt failed, as in `HTTP 500`, `timeout` or `ECONNREFUSED`. */
  readonly error: string;
  readonly failedAt: Date;
}

/** Narrows a call to one endpoint, or to some events. */
export interface WebhookFilter {
  readonly endpoint?: string;
  readonly ids?: readonly string[];
}

/** The stored webhook events of a database. */
export interface Webhooks {
  /** How many events are still to be delivered. */
  pending(filter?: WebhookFilter): Promise<number>;
  /** The events that were given up, the eldest first. `limit` defaults to 100. */
  deadLetters(filter?: WebhookFilter & { readonly limit?: number | undefined }): Promise<DeadLetter[]>;
  /** Queues dead letters again, and resolves to their number. */
  replay(filter?: WebhookFilter): Promise<number>;
  /** Deletes dead letters, and resolves to their number. */
  discard(filter?: WebhookFilter): Promise<number>;
}
