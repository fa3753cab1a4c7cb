/** What a client is told of a request that failed. */
export interface Failure {
  readonly status: number;
  readonly message: string;
  readonly errors?: Readonly<Record<string, string>>;
  /** In seconds. */
  readonly retryAfter?: number;
}

/** A failure that the server itself raises. */
export class HttpError extends Error implements Failure {
  readonly status: number;
  readonly retryAfter: number | undefined;

  constructor(status: number, message: string, retryAfter?: number) {
    super(message);
    this.status = status;
    this.retryAfter = retryAfter;
  }
}
