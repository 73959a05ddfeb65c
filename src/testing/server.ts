/** A running server, however it was obtained. */
export interface Server {
  readonly uri: string;
  readonly username: string;
  readonly password: string;
  stop(): Promise<void>;
}
